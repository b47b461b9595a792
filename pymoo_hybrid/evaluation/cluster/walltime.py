"""A job's wall time, read as its queue reads it."""

import re

_SECONDS = {"D": 86400, "H": 3600, "M": 60, "S": 1}
_FORMS = {
    "slurm": ("H:M:S", "D-H:M:S", "D-H:M", "D-H", "M:S", "M"),
    "pbs": ("H:M:S", "M:S", "S"),
    "lsf": ("H:M", "M"),
    "sge": ("H:M:S", "S"),
}


def seconds_of(walltime: object, kind: str) -> int:
    """The same text is minutes to one queue and hours to another."""
    forms = _FORMS.get(kind, ("H:M:S",))
    for form in forms:
        if match := re.fullmatch(re.sub("[DHMS]", r"(?P<\g<0>>[0-9]+)", form), str(walltime)):
            parts = match.groupdict().items()
            if seconds := sum(_SECONDS[unit] * int(number) for unit, number in parts):
                return seconds
    raise ValueError(
        f"walltime must be a time above zero that {kind} can read ({' or '.join(forms)}), "
        f"not {walltime!r}."
    )
