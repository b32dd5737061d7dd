"""The leaderboard experiment on folders of labelled series."""

from support import call_json, refusal, write_config


def board(folder, **params):
    params = {"file": ".", "operator": "changes_pelt"} | params
    return write_config(folder, experiment="leaderboard", params=params, verify=False)


def test_a_parameter_can_count_each_series_windows(tmp_path):
    for name in ("narrow", "wide"):
        (tmp_path / f"{name}.txt").write_text("0\n" * 50 + "1\n" * 50)
    (tmp_path / "desc.txt").write_text("narrow,10,50\nwide,11,50\n")
    config = board(tmp_path, min_segment=5, per_window=["min_segment"])
    # Two segments of five windows fit into the one series, and not into the other.
    assert call_json("run", config, cwd=tmp_path)["records"][0]["metrics"]["covering"] == 0.75
    assert "min_segment" in refusal("run", board(tmp_path, per_window="min_segmnt"), "--dry-run")
