"""The script that lays out the labelled sets, on repositories that the tests make themselves."""

import gzip
import json
import re
import shutil
import sys
from itertools import pairwise

import pytest

from support import ENVIRONMENT, ROOT, call_json, output_of, records, run_command, write_config

STEP = "0\n" * 30 + "5\n" * 10
THREE_COLUMNS = [[0.0, 1, 2]] * 30 + [[5, 6, 7]] * 10
COVERING_OF_NO_CHANGE = 0.75**2 + 0.25**2


def results(name, found):
    return gzip.compress(f'dataset,true_cps,found_cps\n{name},[30],"{found}"\n'.encode())


def tcpd_series(name):
    values = [{"label": "V1", "type": "float", "raw": [row[0] for row in THREE_COLUMNS]}]
    time = {"index": list(range(40))}
    return json.dumps({"name": name, "n_obs": 40, "n_dim": 1, "time": time, "series": values})


# The last class is too rare to be kept.
CLASSES = (
    "size,class\n" + "".join(f"{i % 2 * 9 + i % 7 / 10},{i % 2}\n" for i in range(120)) + "4,2\n"
)
REPOSITORIES = {
    "alan-turing-institute/TCPD": {
        "annotations.json": json.dumps({name: {"6": [30]} for name in ("nile", "new", "withheld")}),
        "datasets/nile/nile.json": tcpd_series("nile"),
        "datasets/new/new.json": tcpd_series("new"),
    },
    "alan-turing-institute/TCPDBench": {
        "analysis/output/scores/default_cover_scores.json": '{"nile": {"a": 0.25, "b": null}}',
        "analysis/output/scores/default_f1_scores.json": '{"nile": {"a": 0.5, "b": null}}',
    },
    "ermshaua/time-series-segmentation-benchmark": {
        "tssb/datasets/desc.txt": "Car,10,30\r\nNew,10,30\r\n",
        "tssb/datasets/Car.txt": STEP,
        "tssb/datasets/New.txt": STEP,
        "tssb/notebooks/segmentation_covering_unknown.csv": ",dataset,ClaSP\n0,Car,.9\n1,New,.8\n",
    },
    "ermshaua/classification-label-profile": {
        "datasets/UTSA/desc.txt": "Walk,10,30\n",
        "datasets/UTSA/Walk.txt": STEP,
        "experiments/segmentation/UTSA_ClaSP.csv.gz": results("Walk", [30]),
        "experiments/segmentation/UTSA_BinSeg.csv.gz": results("Walk", [10, 30]),
        "experiments/segmentation/UTSA_Pelt.csv.gz": results("Walk", []),
    },
    "mlondschien/changeforest-simulations": {
        f"datasets/{table}.csv": CLASSES for table in ("abalone", "breast-cancer", "glass", "iris")
    },
}


def make_repository(folder, files):
    """Returns the commit that has the files. A later one deletes them."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in ("init", "config uploadpack.allowFilter true", "add .", "commit -m files"):
        output_of(*git, *command.split())
    commit = output_of(*git, "rev-parse", "--short=8", "HEAD").strip()
    output_of(*git, "rm", "-r", ".")
    output_of(*git, "commit", "-m", "none")
    return commit


def pinned_script(folder, repositories):
    """The command of a copy of the script, which is pinned to the commits of new repositories."""
    source = (ROOT / "scripts/fetch_benchmarks.py").read_text()
    for name, files in repositories.items():
        commit = make_repository(folder / name, files)
        source = re.sub(f'"{name}", "[0-9a-f]+"', f'"{name}", "{commit}"', source)
    (folder / "fetch.py").write_text(source)
    shutil.copy(ROOT / "scripts/development_series.json", folder)
    return [
        sys.executable,
        folder / "fetch.py",
        "--source",
        folder.as_uri(),
        "--out",
        folder / "data",
    ]


def scored_without_changes(folder, datasets):
    params = {"operator": "changes_zero"}
    config = write_config(
        folder, experiment="leaderboard", params=params, axes={"dataset": datasets}
    )
    environment = ENVIRONMENT | {"SHIFTBENCH_DATA": str(folder / "data")}
    assert call_json("run", config, "--out", folder / "out", env=environment)["ok"] == len(datasets)
    return {record["params"]["dataset"]: record for record in records(folder / "out")}


def peers_in(found):
    return {
        f"{dataset}/{series['name']}": series.get("peers")
        for dataset, record in found.items()
        for series in record["by_series"]
    }


def test_the_leaderboard_reads_what_the_script_lays_out(tmp_path):
    datasets = ["tcpd", "tssb", "labelled/tssb", "labelled/utsa", "labelled/uci-classes"]
    run_command(*pinned_script(tmp_path, REPOSITORIES), *datasets)
    found = scored_without_changes(tmp_path, datasets)
    uci = found.pop("labelled/uci-classes")["metrics"]
    assert (uci["series"], uci["covering"]) == (12, 0.5)
    assert {record["metrics"]["covering"] for record in found.values()} == {COVERING_OF_NO_CHANGE}
    assert peers_in(found) == {
        "tcpd/nile": {"covering": {"a": 0.25}, "f1": {"a": 0.5}},
        "tcpd/new": None,
        "tssb/Car": {"covering": {"ClaSP": 0.9}},
        "tssb/New": {"covering": {"ClaSP": 0.8}},
        "labelled/tssb/Car": {"covering": {"ClaSP": 0.9}},
        "labelled/utsa/Walk": {"covering": {"ClaSP": 1, "BinSeg": 0.75, "PELT": 0.625}},
    }
    assert found["tcpd"]["notes"] == ["Left out 1 annotated series without a file: withheld"]
    iris = (tmp_path / "data/labelled/uci-classes/iris-1.csv").read_text().split()[1:]
    steps = [abs(after - before) for before, after in pairwise(map(float, iris))]
    assert [row for row, step in enumerate(steps, 1) if step > 1] == [60]


def test_the_sets_in_numpys_and_matlabs_formats(tmp_path):
    np = pytest.importorskip("numpy")
    savemat = pytest.importorskip("scipy.io").savemat
    np.savez(tmp_path / "data.npz", other_1=THREE_COLUMNS)
    savemat(tmp_path / "dance.mat", {"Y": THREE_COLUMNS, "L": np.eye(40)[:, 30:31]})
    skab = {
        "datasets/SKAB/desc.txt": "other_1,10,30\nvalve1_0,10,\n",
        "datasets/SKAB/data.npz": (tmp_path / "data.npz").read_bytes(),
        "experiments/segmentation/SKAB_ClaSP.csv.gz": results("other_1", [30.0]),
    }
    dances = {"data/beedance/beedance-3.mat": (tmp_path / "dance.mat").read_bytes()}
    repositories = {
        "ermshaua/classification-label-profile": skab,
        "OctoberChang/klcpd_code": dances,
    }
    datasets = ["labelled/skab-other", "labelled/bee-dance"]
    run_command(*pinned_script(tmp_path, repositories), *datasets)
    found = scored_without_changes(tmp_path, datasets)
    assert {record["metrics"]["covering"] for record in found.values()} == {COVERING_OF_NO_CHANGE}
    assert peers_in(found) == {
        "labelled/skab-other/other_1": {"covering": {"ClaSP": 1}},
        "labelled/bee-dance/beedance-3": None,
    }


def test_every_set_of_the_configs_is_tried_and_one_that_fails_leaves_no_folder(tmp_path):
    errors = run_command(*pinned_script(tmp_path, {}), status=1).stderr
    configs = "".join(path.read_text() for path in (ROOT / "configs/leaderboards").iterdir())
    datasets = set(re.findall(r'"dataset": "([^"]+)"', configs))
    assert set(re.findall(r"^([a-z/-]+): (?:git failed|No module)", errors, re.M)) == datasets
    assert not (tmp_path / "data").exists()
