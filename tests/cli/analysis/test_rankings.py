"""Ranks, diagrams and tables of leaderboards, from a result folder alone."""

import json
import re
import shutil
from xml.etree import ElementTree

import pytest

from support import call, call_json, edit_records, refusal, write_config

# Each prints the same change point for every series.
DETECTORS = {"right": 50, "near": 60, "<far>": 90}


def write_set(folder, names):
    folder.mkdir()
    for name in names:
        (folder / f"{name}.csv").write_text("value\n" + "0\n" * 50 + "1\n" * 50)
    (folder / "labels.json").write_text(json.dumps({name: [50] for name in names}))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("boards")
    write_set(folder / "first", "abcdef")
    write_set(folder / "second", ["a", "nile", "z"])
    peers = {name: {"theirs": 0.9} for name in "abcde"}
    (folder / "first/peer-scores.json").write_text(json.dumps(peers))
    commands = [["sh", "-c", f"echo {row}", name] for name, row in DETECTORS.items()]
    axes = {"file": ["first", "second"], "command": commands}
    call("run", write_config(folder, experiment="leaderboard", axes=axes), "--out", folder / "out")
    for name in axes["file"]:
        shutil.rmtree(folder / name)
    return folder / "out"


@pytest.fixture
def out(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "out")


def ranks(ranking):
    return [(method["name"].split()[-1], method["mean_rank"]) for method in ranking["methods"]]


def test_each_set_is_ranked_with_its_peers_and_then_all_together(out):
    first, first_f1, second, _, pooled, _ = call_json("report", out)["rankings"]
    assert (first["setting"], first["metric"], first["series"]) == ("file=first", "covering", 5)
    assert ranks(first) == [("right", 1), ("(peer)", 2), ("near", 3), ("<far>", 4)]
    # With the same order on each of N series, Friedman's statistic is N (k - 1).
    assert first["friedman_statistic"] == pytest.approx(5 * 3)
    assert first["critical_difference"] == pytest.approx(2.569 * (4 * 5 / 30) ** 0.5, abs=1e-3)
    assert ranks(first_f1) == [("right", 1), ("near", 2.5), ("<far>", 2.5)]
    assert (second["series"], len(second["methods"])) == (3, 3)
    # The series that both sets have counts once.
    assert (pooled["sweep"], pooled["series"]) == ("All sets together", 8)


def test_the_page_draws_the_ranks_and_the_times(out):
    call("report", out)
    page = (out / "report.html").read_text()
    drawings = [ElementTree.fromstring(svg) for svg in re.findall("<svg.*?</svg>", page, re.S)]
    assert len(drawings) == 3 * 4
    diagram, _, against_time, _ = drawings[4:8]
    assert "4.0  sh -c echo 90 <far>" in diagram.itertext()
    # The critical difference is 2.1, so ranks 1 to 3 are joined, and so are 2 to 4.
    assert len(diagram.findall("*[@class='bar']")) == 2
    assert len(against_time.findall("circle")) == 3
    assert "theirs (peer)" in against_time.itertext()


def test_the_terminal_has_the_means_of_each_part(tmp_path):
    write_set(tmp_path / "set", ["nile", "mine"])
    (tmp_path / "set/forgotten.csv").write_text("1\n")
    params = {"file": "set", "operator": "changes_zero"}
    config = write_config(tmp_path, experiment="leaderboard", params=params)
    text = call("run", config, cwd=tmp_path).stdout
    assert re.search(r"zero +0.500 +0.667 +1.000 +0.500 +1.000 +0.495", text)
    assert "The 1 unseen series, and the 1 that the default was developed on" in text
    assert "forgotten.csv" in text


def test_records_of_earlier_releases_are_reported_without_ranks(out):
    edit_records(out, lambda record: record.pop("by_series"))
    assert call_json("report", out)["rankings"] == []
    page = (out / "report.html").read_text()
    assert ("<h3>Metrics</h3>" in page, "<h3>By series" in page) == (True, True)


def test_a_failed_case_is_shown_and_the_others_are_ranked(out):
    def fail_one(record):
        if record["case"] == 0:
            record |= {"status": "failed", "reason": "it crashed"}

    edit_records(out, fail_one)
    assert ranks(call_json("report", out)["rankings"][0])[0] == ("(peer)", 1)
    assert "FAILED: it crashed" in (out / "report.html").read_text()


def test_edited_scores_are_ranked_or_refused(out):
    edit_records(out, lambda record: record["by_series"][0]["scores"].update(covering="inf"))
    assert ranks(call_json("report", out)["rankings"][0])[0] == ("right", 1.2)
    edit_records(out, lambda record: record["by_series"][0].update(scores=[1]))
    assert "scores" in refusal("report", out)
