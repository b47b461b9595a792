"""What is written reads back the same, and holds no formula."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pymoo_hybrid.tables import read_table, write_table

AWKWARD = ["=1+1", "-x", "@a", "'=b", "'tis", "007", "1E5", "NA", "true", "#4", "a;=b", "mm", "end"]
TEXTS = st.sampled_from(AWKWARD) | st.text("ab1.,;=-'\" \t\n#é").map(str.strip).filter(bool)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "written.csv"


@given(
    headings=st.lists(TEXTS, min_size=3, max_size=3, unique=True),
    rows=st.lists(st.tuples(TEXTS, st.floats(), st.integers(-(2**63), 2**63 - 1)), min_size=1),
    kept=st.lists(st.integers(0, 2), min_size=1, unique=True),
)
@example(["a", "b", "c"], [("x", np.nan, 1), ("y", 1.234, 2)], [1])
def test_round_trip_without_formulas(path, headings, rows, kept):
    frame = pd.DataFrame(rows, columns=headings).iloc[:, kept]
    write_table(frame, path)
    pd.testing.assert_frame_equal(read_table(path), frame, check_exact=True)
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    for cell in cells:
        assert not any(part.startswith(tuple("=+@")) for part in cell.split(";"))
        assert not cell.startswith("-") or float(cell) <= 0


def test_a_named_index_gaps_and_truth_values(path):
    frame = pd.DataFrame({"ok": [True, False], "why": [None, "=crash"]}, index=[4, 5])
    write_table(frame.rename_axis("run"), path)
    assert path.read_text() == "run,ok,why\n4,True,\n5,False,'=crash\n"
    assert read_table(path)["ok"].tolist() == [True, False]


def test_a_table_without_rows_keeps_its_headings(path):
    write_table(pd.DataFrame(columns=["x", "f"]), path)
    assert read_table(path).to_dict("list") == {"x": [], "f": []}


def test_a_column_named_total_keeps_its_name_for_any_reader(tmp_path):
    frame = pd.DataFrame({"total": ["a", "b", "total"], "Sum": [1.0, 2.0, 3.0]})
    write_table(frame, tmp_path / "table.csv")
    assert list(pd.read_csv(tmp_path / "table.csv")) == ["total", "Sum"]
    assert read_table(tmp_path / "table.csv").to_dict("list") == frame.to_dict("list")
