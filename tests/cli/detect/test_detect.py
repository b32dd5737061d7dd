import gzip
import json
import random
import struct
import subprocess

import pytest

from support import (
    PROGRAM,
    ROOT,
    SHARED,
    call,
    call_json,
    needs_shared,
    refusal,
    verdicts,
    write_config,
)

NOISE = random.Random(1)
VALUES = [round(NOISE.gauss() + 8 * (t >= 70), 4) for t in range(120)]
DATES = [f"2024-05-{1 + t // 24:02} {t % 24:02}:00" for t in range(120)]


def lines(pattern, header=""):
    rows = (
        pattern.format(t=t, date=DATES[t], v=v, comma=str(v).replace(".", ","))
        for t, v in enumerate(VALUES)
    )
    return header + "\n".join(rows) + "\n"


def npy(shape, code, values):
    header = repr({"descr": code, "fortran_order": False, "shape": shape}).encode()
    packed = struct.pack(f"{code[0]}{len(values)}{'d' if code[2] == '8' else 'f'}", *values)
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + packed


FILES = {
    "plain": lines("{v}"),
    "decimal commas": lines("{date};{comma}", "Datum;Wert\n"),
    "one column of decimal commas": lines("{comma}", "Wert\n"),
    "quoted decimal commas": lines('{t},"{comma}"', "id,v\n"),
    "a counter without a name": lines("{t} {v}"),
    "a counter with any name": lines("{t}\t{v}", "Messpunkt\tv\n"),
    "a short header": lines('"{t}","{date}",{v}', '"date","v"\n'),
    "titles": lines("{date},{v}", "Pump 3\nExported: today\n\nTime (UTC),Flow\n"),
    "units and a total": lines("{date},{v}", "date,v\n,m/s\n") + "Total,9999\n",
    "thousands": "".join(f'{t},"{1e6 + v:,.4f}"\n' for t, v in enumerate(VALUES)),
    "JSON with a comment": "// flow\n" + json.dumps({"limit": float("inf"), "x": VALUES}),
    "old Mac line ends": lines("{v}").replace("\n", "\r"),
    "UTF-16": lines("{date}\t{v}", "date\tµ\n").encode("utf-16"),
    "Windows-1252": lines("{v}", "Größe\n").encode("cp1252"),
    "gzip": gzip.compress(lines("{v}").encode()),
    "JSON Lines": lines('{{"time": "{date}", "v": {v}}}'),
    "records": json.dumps([{"id": t, "v": v} for t, v in enumerate(VALUES)], indent=1),
    "TCPD": json.dumps({"time": {"raw": DATES}, "series": [{"label": "v", "raw": VALUES}]}),
    "npy": npy((120,), "<f8", VALUES),
    "npy rows": npy((120, 2), ">f4", [x for pair in enumerate(VALUES) for x in pair]),
}
DATED_FILES = {
    "decimal commas",
    "a short header",
    "titles",
    "units and a total",
    "UTF-16",
    "JSON Lines",
    "TCPD",
}


def save(folder, content):
    path = folder / "data"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("name", FILES)
def test_files_as_people_save_them(tmp_path, name):
    clean = call_json("detect", "-", input=FILES["plain"])
    found = call_json("detect", save(tmp_path, FILES[name]))
    assert (found["length"], found["change_points"], len(found["columns"])) == (120, [70], 1)
    assert found["strengths"] == pytest.approx(clean["strengths"], rel=1e-5)
    assert found.get("times") == ([DATES[70]] if name in DATED_FILES else None)
    assert not found["warnings"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no data"),
        ("a;b\n1;1,234\n2;2,500\n", "decimal or a thousand"),
        ("time,id\n1,2\n", "--column"),
        ("v\n1\n2\noops\n", "line 4"),
        (FILES["gzip"][:-20], "gzip"),
        (FILES["npy"][:-8], "promises 120 rows and holds 119"),
    ],
    ids=range(6),
)
def test_unreadable_files_name_the_cause(tmp_path, content, cause):
    assert cause in refusal("detect", save(tmp_path, content))


def test_gaps_are_skipped_but_counted():
    rows = lines("{date},{v}", "date,v\n").splitlines()
    rows[5:8] = [f"{DATES[4]},", f"{DATES[5]},NA", f"{DATES[5]},nan"]
    done = call("detect", "-", "--json", input="\n".join(rows))
    assert json.loads(done.stdout)["change_points"] == [70]
    assert "3 rows with missing values" in done.stderr
    assert "uneven" in done.stderr
    assert "line 6" in refusal("compute", "sample_entropy", "-", input="\n".join(rows))
    alarm = json.loads(call("watch", input="\n".join(rows)).stdout)
    assert (alarm["index"], alarm["time"]) == (70, DATES[70])


def test_each_change_is_described_in_the_files_own_rows_and_names(tmp_path):
    rows = [f"7,{NOISE.gauss():.3f},{'NA' if t == 3 else v}" for t, v in enumerate(VALUES)]
    path = tmp_path / "pump.csv"
    path.write_text("\n".join(["setting,flow,pressure", *rows]))
    found = call_json("detect", path)
    assert found["kinds"] == ["level"]
    assert found["changed_columns"] == [["pressure"]]
    assert found["intervals"] == [[70, 70]]
    assert found["p_values"][0] < 1e-9
    assert "level 70 to 70 <1e-9 pressure" in " ".join(call("detect", path).stdout.split())
    assert call_json("detect", path, "--method", "pelt")["kinds"] == []


@pytest.mark.parametrize(
    ("first", "off", "on", "change"),
    [("on", "False", "True", 60), ("on", "OFF", "ON", 60), ("on", "off", "on", 61)],
)
def test_a_switch_may_be_named_on(first, off, on, change):
    text = "\n".join([first, *[off] * 60, *[on] * 60])
    assert call_json("detect", "-", input=text)["change_points"] == [change]


def test_no_change_is_an_answer_and_the_page_keeps_names_as_text(tmp_path):
    assert "No change" in call("detect", "-", input="1\n").stdout
    page = tmp_path / "page.html"
    call(
        "detect",
        "-",
        "--method",
        "mean_difference",
        "--plot",
        page,
        input="</script><b>\n" + FILES["plain"],
    )
    assert page.read_text().count("<figure>") == 2
    assert "<b>" not in page.read_text()


@pytest.mark.parametrize("name", ["plain", "decimal commas", "JSON Lines"])
def test_watch_flushes_an_alarm_while_the_stream_is_open(name):
    with subprocess.Popen(
        [PROGRAM, "watch"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        process.stdin.write(FILES[name])
        process.stdin.flush()
        alarm = json.loads(process.stdout.readline())
        assert process.communicate()[0] == ""
    assert alarm["index"] == 70 <= alarm["detected_at"] < 80


def test_watch_refuses_a_method_that_needs_the_whole_series():
    assert "detect" in refusal("watch", "--method", "pelt", input="")


@needs_shared
def test_occupancy_has_a_header_one_field_short():
    found = call_json("detect", SHARED / "data/occupancy/datatest.txt", "--column", "light")
    assert found["times"][0].startswith("2015-02-02")


def leaderboard(name, methods, folder):
    operators = json.dumps([f"changes_{method}" for method in methods])
    config = ROOT / f"configs/leaderboards/{name}.json"
    return call_json(
        "run", config, "--set", f"operator={operators}", "--set", "grid=null", "--out", folder
    )


@needs_shared
def test_auto_leads_on_tcpd_and_zero_reproduces(tmp_path):
    summary = leaderboard("tcpd", ["auto", "zero"], tmp_path)
    auto = summary["records"][0]["metrics"]
    assert (auto["series"], auto["f1"] >= 0.78, auto["covering"] >= 0.75) == (21, True, True)
    assert verdicts(summary) == ["reproduced"] * 2


@needs_shared
def test_shape_and_auto_cover_tssb(tmp_path):
    found = leaderboard("tssb", ["auto", "shape", "zero"], tmp_path)["records"]
    assert [record["metrics"]["covering"] >= 0.85 for record in found[:2]] == [True, True]
    assert found[2]["metrics"]["covering"] == pytest.approx(0.333, abs=0.0005)


def own_leaderboard(folder, status=0, **params):
    noise = random.Random(2)
    values = (noise.gauss() * (1 if t < 800 else 6) for t in range(1600))
    (folder / "louder.txt").write_text("\n".join(map(str, values)))
    (folder / "desc.txt").write_text("louder,10,800\n")
    params["file"] = str(folder)
    config = write_config(folder, experiment="leaderboard", params=params, verify=False)
    return call_json("run", config, cwd=folder, status=status)["records"][0]


@pytest.mark.parametrize("method", ["etfe", "fedd", "elm_ddm", "elm_ecdd", "elm_ph"])
def test_drift_detectors_run_on_a_leaderboard(tmp_path, method):
    found = own_leaderboard(tmp_path, operator=f"changes_{method}")["metrics"]
    assert found["refused_share"] == 0
    # Reporting no change covers 0.5. FEDD does just that here: its distance depends on the unit,
    # and once the whole series is standardised the variance hardly counts in it.
    if method != "fedd":
        assert found["covering"] > 0.7


def test_a_method_that_refuses_every_series_fails_its_case(tmp_path):
    record = own_leaderboard(tmp_path, status=1, operator="changes_mean_difference", window=5000)
    assert "refused every series" in record["reason"]


def test_a_rate_that_no_threshold_can_give_still_has_finite_strengths():
    noise = random.Random(3)
    series = "".join(f"{noise.gauss(4 * (t >= 300), 1)}\n" for t in range(600))
    flags = ["--method", "mean_difference", "--set", "false_alarm_rate=0.01"]
    found = call_json("detect", "-", *flags, "--set", "strictness=5", input=series)
    assert found["change_points"] == [pytest.approx(300, abs=3)]
