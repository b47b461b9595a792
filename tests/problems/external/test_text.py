"""Templates and readers, without a process."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems._shared.text import MAX_OUTPUT_BYTES, to_number
from problems.external import FromJSON, FromRegex, FromTable
from problems.external.templates import FileTemplate, Template

BRACES = ("{{", "}}")
floats = st.floats(allow_nan=False, allow_infinity=False)


def fill(text, **values):
    template = Template(text, "deck", BRACES)
    template.check_names(values)
    return template.fill(values)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("output")

    def read(reader, content):
        content = content.encode() if isinstance(content, str) else content
        (folder / reader.file).write_bytes(content)
        return np.asarray(reader(folder)).tolist()

    return read


@given(floats)
def test_numbers_are_written_in_twenty_characters_with_a_point(x):
    written = fill("{{x}}", x=x)
    assert len(written) <= 20
    assert float(written) == (x if len(repr(x)) <= 20 else pytest.approx(x, rel=1e-12, abs=0))
    assert "." in written
    assert to_number(fill("{{x:.16D}}", x=x)) == x


@given(st.binary(), st.binary())
def test_a_template_keeps_all_its_other_bytes(before, after):
    before, after = (b"#" + part.replace(b"{", b"") for part in (before, after))
    template = FileTemplate(before + b"{{x}}" + after, "deck", BRACES)
    assert template.fill_bytes({"x": 0.5}) == before + b"0.5" + after


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_template_keeps_its_encoding(encoding):
    template = FileTemplate("Träger\r\n{{x}}\r\n".encode(encoding), "deck", BRACES)
    assert template.fill_bytes({"x": 0.5}) == "Träger\r\n0.5\r\n".encode(encoding)


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("{{ x }}", 3, "3"),
        ("{{x}}", 1e-5, "1.0e-05"),
        ("{{x}}", 1.234567890123456e-05, "1.234567890123456e-5"),
        ("{{x}}", -1.2345678901234568e-05, "-1.23456789012346e-5"),
        ("{{x}}", -0.012345678901234568, "-0.01234567890123457"),
        ("{{x}}", -1.7976931348623157e308, "-1.797693134862e+308"),
        ("{{x:8.3f}}", 1.23456, "   1.235"),
        ("{{x:.2D}}", 1000.0, "1.00D+03"),
        ("{{x:03d}}", 7.0, "007"),
        ('{"a": {"b": {{x}}}}', 1.5, '{"a": {"b": 1.5}}'),
        ("$x {x} {{x}}", r"\1 {{x}}", r"$x {x} \1 {{x}}"),
    ],
)
def test_formats(text, value, expected):
    assert fill(text, x=value) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n{{widht}}", "deck, line 2.*Did you mean 'width'"),
        ("{{width * 2}}", "none is evaluated"),
        ("{{width.__class__}}", "not a variable"),
        ("{{width:F10.3}}", "needs a format"),
        ("{{width:d}}", "cannot show 1.5"),
    ],
)
def test_bad_placeholders(text, message):
    with pytest.raises(ValueError, match=message):
        fill(text, width=1.5)


@pytest.mark.parametrize(
    ("word", "value"),
    [("1.0D+03", 1e3), ("-.5d-2", -0.005), ("2.", 2), ("1.5Q2", 150), ("0.1-100", 1e-101)],
)
def test_every_reader_reads_fortran(read, word, value):
    assert read(FromJSON("a"), f'{{"a": {word}}}') == [value]
    assert read(FromTable("a"), f"n a\n1 {word}\n") == [value]
    assert read(FromRegex(r"a = (-?[\d.]+)"), f"a = {word}\n") == [value]
    assert read(FromRegex(r"a = (\S+)"), f"a = {word}\n") == [value]


@given(st.lists(floats, min_size=1, max_size=5), st.sampled_from([" ", ",", ";", "\t", " | "]))
def test_numbers_are_read_exactly(read, values, separator):
    rows = "".join(f"{i}{separator}{value!r}\n" for i, value in enumerate(values))
    assert read(FromTable("y"), f"i{separator}y\n{rows}") == values
    assert read(FromTable(1), rows) == values
    assert read(FromJSON("y"), json.dumps({"y": values})) == values
    assert read(FromRegex(r"y=(\S+)"), " ".join(f"y={value}" for value in values)) == values


@pytest.mark.parametrize(
    "content",
    [
        "t,force\r\n0,1.5\r\n1,-2.5\r\n".encode("utf-16"),
        "Bei 20 °C\rt;Force [N]\r0;1,5\r1;-2,5\r".encode("cp1252"),
        '\ufeff"t","force"\n\n0, 1.5\n,\n1, -2.5\n',
        "The force by time\n# t force\n s N\n-----\n0 1.5\n# pause\n1 -2.5\nDone in 3 s\n",
        "t force\n0.0E+00 1.5E+00\n1.0E+00-2.5E+00\n",
        "t,force,note\n0,1.5,\n1,-2.5,\ntotal,-1,\n",
        "node force\nleft 1.5\nright -2.5\n",
    ],
)
def test_tables_as_solvers_print_them(read, content):
    assert read(FromTable("force"), content) == [1.5, -2.5]
    assert read(FromTable(1), content) == [1.5, -2.5]


def test_after_finds_the_last_step(read):
    with pytest.warns(UserWarning, match="block="):
        assert read(FromTable(1, after="step"), "step 1\n1 5\nstep 2\n1 6\n2 7\n") == [6, 7]


def test_json_among_log_lines(read):
    log = '[info] start\n{"modes": []}\n{"modes": [{"f": 1}, {"f": 2}]}\n[3] done\n'
    assert read(FromJSON("modes.*.f"), log) == [1, 2]
    assert read(FromJSON("modes.-1.f"), log) == [2]


def test_a_pattern_ignores_padding_at_the_line_end(read):
    assert read(FromRegex(r"^a = (\S+)$"), "a = 1  \r\na = 2\r\n") == [1, 2]


def test_picks(read):
    picks = {"first": 1, "last": 2, "min": -6, "max": 2, "max_abs": 6, "mean": -1, "sum": -3}
    assert {pick: read(FromJSON(pick=pick), "[1, -6, 2]") for pick in picks} == picks
    assert read(FromRegex(r"r=(\S+)", pick="last"), "r=**** r=2") == 2


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (FromJSON("mas"), '{"mass": 1}', "Did you mean 'mass'"),
        (FromJSON("a"), '{"a": null}', "not a finite number"),
        (FromJSON("a"), '{"a": 1}\n{"a": 2', "key 'a' in stdout.txt"),
        (FromTable("y"), "x y\n1 2\n3\n", "1 cells, not 2"),
        (FromTable("y"), "x y\n1 2\n3 *****\n", "too wide"),
        (FromTable("y"), "x y\n1 2\n3 NaN\n", "not a finite number"),
        (FromTable("y"), "y y\n1 2\n", "give a position"),
        (FromTable("x"), "x,y\nn/a,2\n3,4\n", "broken row"),
        (FromTable("y"), "x,y\n1,2\n#N/A,3\n4,5\n", "broken row"),
        (FromTable(1), "x,y\n,2\n3,4\n", "broken row"),
        (FromTable("y"), "x,y\n1,2\nn/a,3\n4,5\n", "broken row"),
        (FromTable("x"), 'x,note\n1,"a\n2,c\n', "line 2: A quote is never closed"),
        (FromTable(2), "1 2\n", "has 2 columns"),
        (FromRegex(r"a=(\S+)"), "b=1", "nothing matches"),
    ],
)
def test_broken_output_is_never_a_number(read, reader, content, message):
    with pytest.raises(ValueError, match=message):
        read(reader, content)


def test_output_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "stdout.txt").open("wb") as sparse:
        sparse.truncate(MAX_OUTPUT_BYTES + 1)
    with pytest.raises(ValueError, match="exceed the limit of 268,435,456"):
        FromTable(0)(tmp_path)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FromRegex("mass"), "needs one group"),
        (lambda: FromRegex("("), "no regular expression"),
        (lambda: FromJSON(pick="biggest"), "pick must be one of"),
        (lambda: FromJSON(file="../out.json"), "inside the run's folder"),
    ],
)
def test_bad_readers(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_damaged_files_are_refused_by_name(read):
    with pytest.raises(ValueError, match="deck begins as UTF-16"):
        FileTemplate("{{x}}".encode("utf-16")[:-1], "deck", BRACES)
    with pytest.raises(ValueError, match="too many brackets"):
        read(FromJSON(), "[" * 100_000)
