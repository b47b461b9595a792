"""Tables among other text, and the choice between them. All numbers are made up."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from problems.external import FromTable
from problems.external.readers import identify
from pymoo_hybrid.tables import TableError, bulk, frames, read_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("output") / "stdout.txt"

    def save(text):
        path.write_text(text)
        return path

    return save


def column(path, *arguments, **options):
    return FromTable(*arguments, **options)(path.parent).tolist()


def page(second, rows):
    return (
        f"1\n SOLVER 14.0   10:21:{second}   CP= 0.{second}\n\n *** NODAL LISTING ***\n"
        f"  STEP=  1  TIME=  1.0\n\n  NODE     UX         UY\n{rows}"
    )


LAYOUTS = {
    "counts in the preamble": (
        " Version 7.1\n\n 2 1 Speed fixed    Angle free\n\n Re =  0.5 e 6\n\n"
        "  angle    lift\n ------ -------\n  1.000  0.2500\n  2.000  0.5000\n",
        {"angle": [1, 2], "lift": [0.25, 0.5]},
    ),
    "settings for each channel": (
        "Logger\t\nVersion\t2\n***End***\t\n\t\nChannels\t2\t\t\nSamples\t2\t2\t\n"
        "Unit\tN\tmm\t\nAxis\tTime\tTime\t\nStart\t0,0\t0,0\t\nStep\t0,5\t0,5\t\n***End***\t\t\t\n"
        "t\tF\tu\n0,0\t1,5\t0,25\n0,5\t2,5\t0,75\n",
        {"t": [0, 0.5], "F": [1.5, 2.5], "u": [0.25, 0.75]},
    ),
    "equations above": (
        "  Start 1  Start 2\n b1 =  5    2.5\n b2 =  1    0.5\n\nCount:  2\n\n"
        "Data:  y      x\n   1.5E0  2.0E0\n   2.5E0  4.0E0\n",
        {"y": [1.5, 2.5], "x": [2, 4]},
    ),
    "stacked headings, and extremes below": (
        "   Node        S11       S11\n  Label     @Loc 1    @Loc 2\n" + "-" * 28 + "\n"
        "      7        1.5      -1.5\n      8        2.5      -2.5\n\n"
        " Minimum       1.5      -2.5\n   At Node       7         8\n",
        {"Node Label": [7, 8], "S11 @Loc 1": [1.5, 2.5], "S11 @Loc 2": [-1.5, -2.5]},
    ),
    "vectors": (
        "# centre : (0 0)\n# t\tU\tload(a b)\n1\t(1 2)\t((3 4) (5 6))\n",
        {"t": [1], "U_x": [1], "U_y": [2], "load_a_x": [3], "load_a_y": [4]}
        | {"load_b_x": [5], "load_b_y": [6]},
    ),
    "quoted headings in brackets": (
        '"report"\n"Step" "cd etc.."\n("Step no" "cd" "cl")\n1 0.5 0.1\n2 0.4 0.2\n',
        {"Step no": [1, 2], "cd": [0.5, 0.4], "cl": [0.1, 0.2]},
    ),
    "pages with touching fields": (
        page(11, "     1 -0.100E+01-0.200E+01\n     2  0.0000     0.0000\n")
        + page(12, "     3 -0.300E+01-0.400E+01\n")
        + "\n MAXIMUM ABSOLUTE VALUES\n NODE      3     3\n VALUE  -3.0  -4.0\n",
        {"NODE": [1, 2, 3], "UX": [-1, 0, -3], "UY": [-2, 0, -4]},
    ),
}
CASES = "".join(f"Case {case}\nnode stress\n1 {case}.5\n2 {case}.25\n\n" for case in (1, 2, 10)) + (
    "Modes\nmode,f\n1,7.5\n2,9.5\n"
)


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_both_readers_find_the_table(save, text, expected):
    path = save(text)
    assert read_table(path).to_dict("list") == expected
    for place, (heading, values) in enumerate(expected.items()):
        assert column(path, heading) == column(path, place) == values


def test_any_page_finds_the_whole_listing(save):
    path = save(LAYOUTS["pages with touching fields"][0])
    assert column(path, "UY", after="LISTING") == [-2, 0, -4]


def test_several_tables_are_listed(save):
    with pytest.raises(TableError, match=r"(?s)4 tables.*block=2: line 12, .*below 'Case 10'"):
        read_table(save(CASES))
    with pytest.raises(TableError, match="3 tables"):
        read_table(save(CASES), after="Case")
    with pytest.raises(TableError, match="different columns"):
        read_table(save(CASES), block="all")
    with pytest.raises(TableError, match="no block=4"):
        read_table(save(CASES), block=4)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"after": "Case 1"}, [1.5, 1.25]),
        ({"after": "ase 10"}, [10.5, 10.25]),
        ({"block": 1}, [2.5, 2.25]),
        ({"after": "Case", "block": "last"}, [10.5, 10.25]),
        ({"after": "Case", "block": "all"}, [1.5, 1.25, 2.5, 2.25, 10.5, 10.25]),
    ],
)
def test_after_and_block_choose(save, options, expected):
    path = save(CASES)
    assert read_table(path, **options)["stress"].tolist() == expected
    assert column(path, "stress", **options) == expected


@pytest.mark.parametrize(("after", "expected"), [(None, 1.5), ("Case", 10.5)])
def test_a_reader_that_had_a_choice_warns_once(save, after, expected):
    reader, folder = FromTable("stress", after=after, pick="max"), save(CASES).parent
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert [reader(folder), reader(folder)] == [expected] * 2
    assert ["block=" in str(warning.message) for warning in caught] == [True]


def test_blocks_without_titles_are_joined_with_a_warning(save):
    path = save("n s\n1 3.5\n2 4.5\n\nn s\n1 5.5\n2 6.5\n")
    with pytest.warns(UserWarning, match="joined"):
        assert len(read_table(path)) == 4
    assert read_table(path, block=1)["s"].tolist() == [5.5, 6.5]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (" 2 1 Speed fixed\n\n angle   lift\n ----- ------\n", {}, "no rows"),
        ("Step 1\n1 2.5\n2 3.5\n\nStep 2\n", {"after": "Step"}, "No table follows"),
    ],
)
def test_output_that_was_cut_short_gives_no_other_numbers(save, text, options, message):
    with pytest.raises(ValueError, match=message):
        column(save(text), 1, **options)


def test_journals_know_a_reader_without_block_as_before():
    settings = {"file": "'stdout.txt'", "pick": "'all'", "column": "1", "after": "None"}
    assert identify(FromTable(1)) == ["FromTable", settings]
    assert identify(FromTable(1, block=0)) != identify(FromTable(1))


@pytest.mark.parametrize("odd", ["7,NA,b", "7,1D2,b", "7,2.5", "7,2.5, ", ",,", "# pause"])
def test_long_tables_read_as_short_ones_do(save, monkeypatch, odd):
    rows = [f"{i},{np.sqrt(i)},{'ab'[i % 2]}" for i in range(bulk.LONG + 20)]
    path = save("\n".join(["n,root,part", *rows, odd, *rows[1:3]]))
    in_bulk = read_table(path)
    monkeypatch.setattr(frames, "read_in_bulk", lambda *_: None)
    pd.testing.assert_frame_equal(in_bulk, read_table(path), check_exact=True)


@pytest.mark.parametrize("odd", ["7 2.5.1", "7", "7 2.5 3"])
def test_a_fault_far_down_is_refused_with_its_line(save, odd):
    path = save("n x\n" + "1 0.5\n" * 200 + f"{odd}\n1 0.5\n")
    with pytest.raises(TableError, match="line 202"):
        read_table(path)
    with pytest.raises(ValueError, match=r"line 202|'2\.5\.1'"):
        column(path, "x")


PREAMBLE = ["Solver 6.99", "3 1 Speed fixed", "rate = 2.5", "Date: 2024-01-02", "# 1 2 3", "", "12"]
FOOTER = ["Elapsed time: 3.5 s", "12 rows written", "Maximum 9.5", "# done", "=" * 9]
BLOCK = st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=2, max_size=4)


@settings(max_examples=60, derandomize=True, deadline=None)
@example(
    preamble=[], blocks=[[(0.0, 0.0)] * 2], footer=["# done", "12 rows written"], delimiter="  "
)
@given(
    preamble=st.lists(st.sampled_from(PREAMBLE), max_size=4, unique=True),
    blocks=st.lists(BLOCK, min_size=1, max_size=3),
    footer=st.lists(st.sampled_from(FOOTER), max_size=2, unique=True),
    delimiter=st.sampled_from([",", ";", "\t", "  "]),
)
def test_known_tables_come_back_from_among_other_text(save, preamble, blocks, footer, delimiter):
    lines = list(preamble)
    for step, block in enumerate(blocks):
        rows = [
            ["node", "x", "y"],
            *([i + 1, f"{x:.16e}", repr(y)] for i, (x, y) in enumerate(block)),
        ]
        lines += ["", f"Step {step}", *(delimiter.join(map(str, row)) for row in rows), "", *footer]
    path = save("\n".join(lines))
    for step, block in enumerate(blocks):
        assert list(read_table(path, block=step)[["x", "y"]].itertuples(index=False)) == block
        assert column(path, 2, after=f"Step {step}") == [y for _, y in block]
    assert column(path, "x", block="all") == [x for block in blocks for x, _ in block]


@pytest.mark.parametrize(
    "text",
    [
        "x\n#DIV/0!\n1.5\n2.5\n",
        "x\n0.5\n12 kN\n2.5\n",
        "name,x\nleft,0.5\nmiddle,oops\nright,2.5\n",
        "name x\nleft 0.5\nmiddle\nright 2.5\n",
        "name x y\nleft 0.5\nmiddle 1.5 2.5\nright 2.5 3.5\n",
    ],
)
def test_a_damaged_row_does_not_cut_a_table_in_two(save, text):
    with pytest.raises(TableError, match=r"line [23]: "):
        read_table(save(text))


def test_a_table_below_a_long_log(save):
    log = "".join(f"Time = {i}\nresidual = 0.{i}, sweeps 3\n\n" for i in range(60))
    assert column(save(f"{log}x y\n1 2.5\n2 3.5\n"), 1) == [2.5, 3.5]


def test_a_value_above_a_table_is_passed_over_with_a_warning(save):
    with pytest.warns(UserWarning, match="single row"):
        assert column(save("6.99\nx y\n1 2.5\n2 3.5\n"), 0) == [1, 2]


def test_a_dated_series_is_not_taken_for_a_footer(save):
    series = "".join(f"2024-01-0{day},{day}.5\n" for day in range(1, 6))
    with pytest.raises(TableError, match="2 tables"):
        read_table(save(f"a,b,c\n1,2,3\n\n{series}"))


def test_a_title_with_as_many_words_as_there_are_columns(save):
    assert column(save("Bending test 3\n\n1.5, 2.5, 3.5\n4.5, 5.5, 6.5\n"), 2) == [3.5, 6.5]


def test_a_long_table_keeps_its_truth_values_and_codes(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("x,ok,part\n" + "".join(f"{i}.5,{i > 9},{i:03}\n" for i in range(150)))
    table = read_table(path)
    assert (table["ok"].sum(), table["part"][7], table["x"][149]) == (140, "007", 149.5)
