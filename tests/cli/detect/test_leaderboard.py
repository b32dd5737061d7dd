"""The leaderboard experiment on folders of labelled series."""

import json
import shutil

import pytest

from support import ROOT, SHARED, call_json, needs_shared, records, refusal, write_config


def board(folder, **params):
    params = {"file": ".", "operator": "changes_pelt"} | params
    params = {name: value for name, value in params.items() if value is not None}
    return write_config(folder, experiment="leaderboard", params=params, verify=False)


def test_a_parameter_can_count_each_series_windows(tmp_path):
    for name in ("narrow", "wide"):
        (tmp_path / f"{name}.txt").write_text("0\n" * 50 + "1\n" * 50)
    (tmp_path / "desc.txt").write_text("narrow,10,50\nwide,11,50\n")
    config = board(tmp_path, min_segment=5, per_window=["min_segment"])
    # Two segments of five windows fit into the one series, and not into the other.
    assert call_json("run", config, cwd=tmp_path)["records"][0]["metrics"]["covering"] == 0.75
    assert "min_segment" in refusal("run", board(tmp_path, per_window="min_segmnt"), "--dry-run")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "step.csv").write_text("value\n" + "0\n" * 50 + "1\n" * 50)
    (tmp_path / "flat.csv").write_text("a,b\n" + "0,1\n1,0\n" * 20)
    (tmp_path / "labels.json").write_text('{"step": [57], "flat": []}')
    return tmp_path


def record_of(folder, **params):
    return call_json("run", board(folder, **params), cwd=folder)["records"][0]


def test_a_users_csv_files_get_every_metric(folder):
    # PELT finds row 50 and nothing else, and so is right on the one series and 7 off on the other.
    assert record_of(folder)["metrics"] == pytest.approx(
        {
            "series": 2,
            "f1": 0.75,
            "precision": 0.75,
            "recall": 0.75,
            "covering": (1 + (50 + 43 * 43 / 50) / 100) / 2,
            "hausdorff": 3.5,
            "relative_hausdorff": 0.035,
            "rand_index": 1 - 7 * 93 / 4950 / 2,
            "f1_rank": "nan",
            "covering_rank": "nan",
            "refused_share": 0,
        }
    )


@pytest.mark.parametrize(("margin", "f1"), [(6, 0.75), (7, 1)])
def test_the_margin_of_f1_is_a_parameter(folder, margin, f1):
    assert record_of(folder, f1_margin=margin)["metrics"]["f1"] == f1


def test_a_series_may_have_several_annotators_and_a_window(folder):
    (folder / "labels.json").write_text('{"step": {"first": [50.0], "second": []}}')
    assert record_of(folder)["metrics"]["hausdorff"] == (0 + 100) / 2
    windowed = {"min_segment": 5, "per_window": "min_segment"}
    assert "step has no window" in refusal("run", board(folder, **windowed), "--dry-run")
    (folder / "windows.json").write_text('{"step": 10}')
    assert record_of(folder, **windowed)["metrics"]["f1"] == 1


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("labels.json", '{"step": [100]}', "'step': the change point 100 is out of range"),
        ("labels.json", '{"step": [0]}', "can start at rows 1 to 99"),
        ("labels.json", '{"step": [-3]}', "-3 is out of range"),
        ("labels.json", '{"step": [1e300]}', "out of range"),
        ("labels.json", '{"step": [60, 20]}', "not sorted: 20 follows 60"),
        ("labels.json", '{"step": [20, 60, 20]}', "20 stands twice"),
        ("labels.json", '{"step": [20.5]}', "'20.5' is not an integer"),
        ("labels.json", '{"step": ["20"]}', "is not an integer"),
        ("labels.json", '{"step": [true]}', "is not an integer"),
        ("labels.json", '{"step": 20}', "must be a list"),
        ("labels.json", '{"step": {}}', "must be a list"),
        ("labels.json", '{"step": {"first": [9, 9]}}', "annotator 'first'"),
        ("labels.json", '{"step": [], "step": [5]}', "twice"),
        ("labels.json", '{"stop": [20]}', "there is no file 'stop.csv'"),
        ("labels.json", '{"step.csv": [20]}', "leave '.csv' out"),
        ("labels.json", '{"inner/step": [20]}', "cannot have a '/'"),
        ("labels.json", "[20]", "a key for each series"),
        ("labels.json", '{"step": [20', "line 1"),
        ("peer-scores.json", '{"step": {"theirs": 88}}', "'theirs' must be a number from 0 to 1"),
        ("peer-scores.json", '{"step": 0.5}', "a covering for each method"),
        ("windows.json", '{"step": 0}', "a number of rows"),
    ],
)
def test_a_fault_in_the_labels_is_named_before_anything_runs(folder, file, content, cause):
    (folder / file).write_text(content)
    message = refusal("run", board(folder), "--dry-run")
    assert (file in message, cause in message) == (True, True), message


def test_files_without_labels_are_left_out_and_named(folder):
    (folder / "labels.json").write_text('{"step": [50]}')
    record = record_of(folder)
    assert record["metrics"]["series"] == 1
    assert "1 file without an entry in labels.json" in record["notes"][0]
    assert record["notes"][0].endswith("flat.csv")


def test_a_result_folder_is_not_resumed_with_other_labels(folder):
    call_json("run", board(folder), "--out", folder / "out")
    (folder / "labels.json").write_text('{"step": [50], "flat": []}')
    assert "labels.json has changed" in refusal("run", board(folder), "--out", folder / "out")


def test_peers_scores_change_no_mean_and_get_their_own(folder):
    alone = record_of(folder)["metrics"]
    (folder / "peer-scores.json").write_text('{"flat": {"tied": 1, "worse": 0.5, "failed": null}}')
    beside = record_of(folder)["metrics"]
    compared = {"compared_series": 1, "compared_f1": 1, "compared_covering": 1}
    assert beside == alone | compared | {"covering_rank": 1.5}


def test_development_and_unseen_series_are_reported_apart(folder):
    (folder / "flat.csv").rename(folder / "nile.csv")
    (folder / "labels.json").write_text('{"step": [57], "nile": []}')
    found = record_of(folder)["metrics"]
    assert (found["development_series"], found["development_f1"]) == (1, 1)
    assert (found["unseen_series"], found["unseen_f1"]) == (1, 0.5)
    unseen = record_of(folder, subset="unseen")["metrics"]
    assert (unseen["series"], unseen["covering"]) == (1, found["unseen_covering"])


def test_a_detector_that_is_too_slow_counts_as_finding_nothing(folder):
    slow = record_of(folder, operator=None, command=["sleep", "600"], time_limit=0.02)
    assert (slow["status"], slow["metrics"]["refused_share"]) == ("ok", 1)
    assert slow["metrics"]["covering"] == pytest.approx((1 + 0.57**2 + 0.43**2) / 2)


def test_our_own_methods_are_held_to_the_time_limit(folder):
    late = record_of(folder, time_limit=1e-12)
    assert (late["status"], late["metrics"]["refused_share"]) == ("ok", 1)


def test_a_method_may_be_allowed_to_refuse_every_series(folder):
    record = record_of(folder, operator=None, command=["sh", "-c", "exit 2"], may_refuse_all=True)
    assert (record["status"], record["metrics"]["refused_share"]) == ("ok", 1)


def test_a_pattern_enters_every_method_once(folder):
    axes = {"operator": ["changes_zero", "changes_*"]}
    config = write_config(folder, experiment="leaderboard", params={"file": "."}, axes=axes)
    schema = json.loads((ROOT / "configs/schema.json").read_text())
    methods = schema["$defs"]["experiment.leaderboard"]["properties"]["operator"]["enum"]
    assert call_json("run", config, "--dry-run")["cases"] == len(methods)
    found = call_json("run", config, "--set", 'operator=["changes_ze*"]', cwd=folder)["records"]
    assert [record["params"]["operator"] for record in found] == ["changes_zero"]
    assert "no operator matches" in refusal("run", config, "--set", 'operator=["chinges_*"]')


def test_generated_series_have_their_changes_where_the_labels_say(tmp_path):
    call_json("run", board(tmp_path, file=None, generated=3), "--out", tmp_path / "out")
    scores = {each["name"]: each["scores"] for each in records(tmp_path / "out")[0]["by_series"]}
    assert len(scores) == 21
    for changes in (1, 2, 3):
        assert scores[f"level-{changes}"]["changes"] == changes
        assert scores[f"level-{changes}"]["hausdorff"] < 25
        assert scores[f"steady-{changes}"]["covering"] == 1


@needs_shared
@pytest.mark.parametrize(
    ("dataset", "series", "published"),
    [
        ("tssb", 12, 0.333),
        ("labelled/tssb", 24, 0.426),
        ("labelled/utsa", 12, 0.556),
        ("labelled/bee-dance", 3, 0.055),
        ("labelled/skab-other", 6, 0.397),
        ("labelled/uci-classes", 12, 0.314),
    ],
)
def test_no_change_scores_as_the_public_sets_say(tmp_path, dataset, series, published):
    params = {"dataset": dataset, "subset": "development", "operator": "changes_zero"}
    found = record_of(tmp_path, file=None, **params)["metrics"]
    assert (found["series"], found["covering"]) == (series, pytest.approx(published, abs=0.0005))


@needs_shared
def test_tcpd_counts_the_same_series_without_its_published_scores(tmp_path):
    copy = shutil.copytree(SHARED / "data/tcpd", tmp_path / "tcpd", copy_function=shutil.copyfile)
    copy.chmod(0o755)
    with_scores = record_of(copy, operator="changes_zero")["metrics"]
    (copy / "published-scores.json").unlink()
    without = record_of(copy, operator="changes_zero")["metrics"]
    assert (with_scores["series"], with_scores["compared_series"]) == (21, 19)
    assert (without["series"], without["f1"]) == (21, with_scores["f1"])
