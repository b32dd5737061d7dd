"""The functions of the installed package."""

import _thread
import inspect
import json
import pickle
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shiftbench
from shiftbench import operators

RANDOM = np.random.default_rng(1)
NOISE = RANDOM.normal(size=400)
STEP = NOISE + 4 * (np.arange(400) >= 250)
COUNTS = RANDOM.integers(0, 100, size=300)
LABELS = np.arange(400) // 50 % 2
# Level, loudness and waveform all change, so that every method has something to find.
WAVE = 8 + 30 * np.sin(0.5 * np.arange(400)) + 2 * NOISE
CHANGING = {"x": np.r_[NOISE, NOISE[::-1], WAVE], "false_alarm_rate": 0.01}
METHODS = [name for name in operators.__all__ if name.startswith("changes_")]
# Each operator runs on NOISE, with y where it needs one, unless it stands here.
SPECIAL = {
    "change_roc": {"x": NOISE, "truth": [100]},
    "cohen_kappa": {"x": LABELS, "y": LABELS[::-1]},
    "crash_features": {"x": NOISE.reshape(-1, 4)},
    "crash_scenarios": {"x": [0, 50]},
    "drift_metrics": {"x": [120], "drifts": [100]},
    "ecg_beats": {"x": np.arange(2000) % 200 == 100, "rate": 250},
    "extreme_seeking_entropy": {"x": NOISE, "window": 100},
    "learning_entropy": {"x": NOISE, "window": 100},
    "gpd_fit": {"x": abs(NOISE)},
    "roc": {"x": NOISE, "y": LABELS},
    "best_split": {"x": NOISE, "y": LABELS},
    "penalty_weights": {"x": LABELS},
    "event_risk": {"x": LABELS[::-1], "y": LABELS},
    "margin_risk": {"x": np.c_[LABELS, 1 - LABELS], "y": LABELS},
    "forest_oob": {"x": NOISE, "y": LABELS, "scenario": np.arange(400) // 200, "bags": np.eye(2)},
    **dict.fromkeys(METHODS, CHANGING),
    "changes_elm_mi": CHANGING | {"nodes": 4, "ensemble": 1},
    "changes_mosum": CHANGING | {"window": 300},
    "changes_rulsif": CHANGING | {"segment": 10, "sigma": 1, "lambda_": 0.1},
}

NUMBER_TYPES = ["u1", "i2", ">i4", "u8", "f2", "f4", ">f8", "g", "O"]


def by_command(tmp_path, *arguments, **inputs):
    path = tmp_path / "inputs.json"
    path.write_text(json.dumps({name: np.array(v, float).tolist() for name, v in inputs.items()}))
    return json.loads(subprocess.check_output(["shiftbench", *arguments, path, "--json"]))


def arguments_of(name):
    parameters = inspect.signature(getattr(shiftbench, name)).parameters
    needs_y = "y" in parameters and parameters["y"].default is not None
    return SPECIAL.get(name, {"x": NOISE} | ({"y": STEP} if needs_y else {}))


@pytest.mark.parametrize(
    "name", [name for name in operators.__all__ if np.ndim(arguments_of(name)["x"]) == 1]
)
def test_every_operator_of_a_series_takes_a_batch(name):
    arguments = arguments_of(name)
    rows = [arguments["x"], arguments["x"][::-1]]
    together = shiftbench.compute(name, **arguments | {"x": rows}, axis=1)
    for number, row in enumerate(rows):
        alone = shiftbench.compute(name, **arguments | {"x": row})
        assert list(together.keys()) == list(alone.keys())
        for key, value in dict(alone).items():
            np.testing.assert_allclose(together[key][number], value, rtol=1e-12)


@pytest.mark.parametrize("name", operators.__all__)
def test_every_operator_gives_what_the_command_gives(name, tmp_path):
    function = getattr(shiftbench, name)
    signature = inspect.signature(function)
    arguments = arguments_of(name)
    inputs = {key: value for key, value in arguments.items() if key in ("x", "y")}
    settings = [
        f"--set={key.rstrip('_')}={json.dumps(np.array(value).tolist())}"
        for key, value in arguments.items()
        if key not in inputs
    ]
    printed = by_command(tmp_path, "compute", *settings, name, **inputs)
    if name in METHODS and name != "changes_zero":
        assert printed["change_points"]
    for key, value in dict(shiftbench.compute(name, **arguments)).items():
        np.testing.assert_array_equal(np.ravel(value), np.array(printed[key], float).ravel())
    kinds = {"Value": float, "Any": float, "Array": np.ndarray, "Outputs": shiftbench.Outputs}
    assert isinstance(function(**arguments), kinds[signature.return_annotation])
    assert "Takes" in function.__doc__
    with pytest.raises(ValueError, match="finite"):
        function(**arguments | {"x": np.asarray(arguments["x"]) * np.nan})


def test_a_value_is_a_float_with_the_other_results():
    entropy = shiftbench.sample_entropy(NOISE, m=2)
    assert entropy == pytest.approx(np.log(entropy.matches_m / entropy.matches_m1))
    assert pickle.loads(pickle.dumps(entropy)).matches_m == entropy.matches_m
    assert shiftbench.sample_entropy(NOISE, window=np.int32(100), verify=True).shape == (301,)
    assert shiftbench.elm_mi(NOISE, STEP, lambda_=1) != shiftbench.elm_mi(NOISE, STEP)


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "form",
    [
        *(lambda x, kind=kind: x.astype(kind) for kind in NUMBER_TYPES),
        lambda x: x.tolist(),
        lambda x: iter(tuple(x)),
        lambda x: [Decimal(int(value)) for value in x],
        lambda x: np.repeat(x.astype(float), 3)[::3],
        lambda x: x[::-1].astype(float)[::-1],
        lambda x: np.asfortranarray(np.c_[x, x + 1.0])[:, :1],
        lambda x: np.frombuffer(b"." + x.astype(float).tobytes(), offset=1),
        lambda x: read_only(x.astype(float)),
        np.ma.array,
        lambda x: pd.Series(x, index=np.arange(len(x))[::-1], dtype="Int16"),
        lambda x: pd.DataFrame({"a": x}, dtype="Float32"),
    ],
)
def test_any_numeric_type_or_stride(form):
    assert shiftbench.sample_entropy(form(COUNTS)) == shiftbench.sample_entropy(COUNTS * 1.0)


@pytest.mark.parametrize(
    ("x", "params", "cause"),
    [
        ([], {}, "empty"),
        (np.empty((3, 0)), {}, "empty"),
        (None, {}, "1 or 2 dimensions"),
        (np.ones((9, 2, 2)), {}, "1 or 2 dimensions"),
        (np.ones((9, 2)), {}, "one column"),
        ([[1, 2], [3]], {}, "equal length"),
        (["1", "2"], {}, "not text"),
        ([1, "#DIV/0!", 3], {}, "value 1 is '#DIV/0!'"),
        ({"a": 1}, {}, "real numbers"),
        (NOISE * 1j, {}, "complex"),
        (np.arange(9).astype("M8[s]"), {}, "datetime"),
        ([10**400, 1], {}, "limit"),
        (pd.Series([1, 2, None], dtype="Int64"), {}, r"x\[2\]"),
        (np.ma.masked_greater(np.arange(9.0), 6), {}, r"x\[7\]"),
        (NOISE, {"m": 0}, "'m' must be"),
        (NOISE, {"m": object()}, "'m'"),
        (NOISE, {"r": np.nan}, "'r'"),
        (NOISE, {"windo": 9}, "did you mean 'window'"),
        (NOISE, {"y": NOISE}, "takes no y"),
        (NOISE, {"backend": "gpu"}, "unknown back end"),
        (NOISE, {"backend": 1}, "must be a name"),
    ],
)
def test_bad_input_is_a_value_error(x, params, cause):
    with pytest.raises(ValueError, match=cause):
        shiftbench.sample_entropy(x, **params)


def test_detect_counts_missing_rows_and_names_times():
    found = shiftbench.detect(STEP)
    assert (found.change_points, found.kinds, found.intervals) == ([250], ["level"], [[250, 250]])
    days = pd.date_range("2020-01-01", periods=400)
    frame = pd.DataFrame({"id": range(400), "when": days, "level": STEP}, index=days)
    frame.loc[days[10:30], "level"] = np.nan
    with pytest.warns(UserWarning, match="skipped 20 rows"):
        found = shiftbench.detect(frame, "pelt", min_segment=5)
    assert (found.change_points, found.times, found.columns) == ([250], [days[250]], ["level"])
    with pytest.raises(ValueError, match="did you mean 'pelt'"):
        shiftbench.detect(STEP, "plet")


def test_other_threads_run_and_can_interrupt():
    """The work would take hours, and the timer's thread needs the GIL to stop it."""
    series = RANDOM.normal(size=3_000_000)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        shiftbench.elm_mi_score(series, ensemble=100)


def test_calls_from_many_threads_agree():
    with ThreadPoolExecutor(4) as pool:
        entropies = set(pool.map(shiftbench.fuzzy_entropy, [NOISE] * 40))
    assert entropies == {shiftbench.fuzzy_entropy(NOISE)}


def test_threads_and_back_ends():
    shiftbench.set_threads(1)
    assert shiftbench.threads() == 1
    shiftbench.set_threads(None)
    with pytest.raises(ValueError, match="from 1"):
        shiftbench.set_threads(0)
    assert shiftbench.backends()["cpu"] == "available"


def test_only_a_listed_gpu_can_be_chosen():
    shiftbench.set_device(0)
    beyond = len(shiftbench.gpus()) + 1
    with pytest.raises(ValueError, match=f"there is no GPU {beyond}"):
        shiftbench.set_device(beyond)
    with pytest.raises(ValueError, match="not 'all'"):
        shiftbench.set_device("all")


def test_files_are_read_as_the_command_reads_them(tmp_path):
    (tmp_path / "table.csv").write_text("day;Größe\nMonday;1,5\nFriday;2,25\n", "cp1252")
    table = shiftbench.read(tmp_path / "table.csv")
    assert (table["day"], list(table["Größe"])) == (["Monday", "Friday"], [1.5, 2.25])
    with pytest.raises(ValueError, match="absent"):
        shiftbench.read(tmp_path / "absent")


def test_read_sorts_with_a_warning_and_takes_the_commands_overrides(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("date,v,w\n2024-01-03,3 kg,0\n2024-01-02,2 kg,-1\n2024-01-01,1 kg,0\n")
    with pytest.warns(UserWarning, match="reversed"):
        assert list(shiftbench.read(path)["v"]) == [1, 2, 3]
    table = shiftbench.read(path, keep_order=True, drop="v", missing=-1)
    assert (list(table), list(np.isnan(table["w"]))) == (["date", "w"], [False, True, False])
    assert list(shiftbench.read(path, skip=2, header=False, keep_order=True)["2"]) == [-1, 0]
    with pytest.raises(ValueError, match="point or comma"):
        shiftbench.read(path, decimal="dot")


def test_stubs_ship():
    folder = Path(shiftbench.__file__).parent
    assert (folder / "py.typed").exists()
    assert "def sample_entropy(" in (folder / "operators.pyi").read_text()
