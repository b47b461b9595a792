"""Study files that pass Python's own limits."""

import pytest

from pymoo_hybrid.study.file.document import StudyError, read_document


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (f"[0, {'9' * 400}]", "line 2, at variables.x: The number is too large"),
        ("9" * 5000, "too long a number"),
        ("[" * 5000, "nested brackets"),
    ],
    ids=["beyond floats", "beyond int", "nested"],
)
def test_extreme_values_are_refused(tmp_path, value, message):
    (tmp_path / "study.toml").write_text(f"[variables]\nx = {value}\n")
    with pytest.raises(StudyError, match=message):
        read_document(tmp_path / "study.toml")
