"""`compute --each` gives what each column alone would give."""

import json
import math

import pytest

from support import call, call_json, refusal

ROWS = [
    f"{t},{math.sin(t * t)},{1e6 + math.cos(t**3) + 5 * (t >= 70)},{t // 10 % 2}\n"
    for t in range(120)
]
TABLE = "time,left,right,label\n" + "".join(ROWS)


@pytest.mark.parametrize(
    ("arguments", "columns"),
    [
        (["sample_entropy", "--set=m=2"], ["left", "right", "label"]),
        (["permutation_entropy", "--set=window=50", "--drop=label"], ["left", "right"]),
        (["emd", "--drop=label"], ["left", "right"]),
        (["changes_pelt", "--drop=label"], ["left", "right"]),
        (["roc", "--against=label"], ["left", "right"]),
    ],
)
def test_the_results_are_those_of_single_calls(arguments, columns):
    command = ["compute", arguments[0], "-", *arguments[1:]]
    printed = call_json(*command, "--each", input=TABLE)
    assert printed["columns"] == columns
    assert printed["results"] == [call_json(*command, "--column", c, input=TABLE) for c in columns]


def test_single_numbers_make_a_table_and_lists_a_section_for_each_column():
    command = ["compute", "permutation_entropy", "-", "--column=right", "--column=1"]
    values = [result["value"] for result in call_json(*command, "--each", input=TABLE)["results"]]
    table = call(*command, "--each", input=TABLE).stdout
    assert table == f"column\tvalue\nright\t{values[0]!r}\nleft\t{values[1]!r}\n"
    sections = call(*command, "--each", "--set=window=120", input=TABLE).stdout
    assert sections == (
        f"column\tright\nvalues\n{values[0]!r}\n\ncolumn\tleft\nvalues\n{values[1]!r}\n"
    )


def test_takes_the_columns_of_a_json_matrix_and_verifies_them_all(tmp_path):
    path = tmp_path / "inputs.json"
    path.write_text(json.dumps({"x": [[t, math.sin(t * t), t % 3] for t in range(50)]}))
    printed = call_json("compute", "sample_entropy", path, "--each", "--verify")
    assert len(printed["results"]) == printed["verification"]["checked"] == 3


def test_an_error_names_the_column():
    assert "column 'left': x[" in refusal("compute", "gpd_fit", "-", "--each", input=TABLE)
    assert "--against" in refusal("compute", "roc", "-", "--each", input=TABLE)
