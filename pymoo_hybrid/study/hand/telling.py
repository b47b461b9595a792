"""Results that come back in a table, however a spreadsheet has rearranged it."""

from collections import Counter
from contextlib import closing
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pymoo.core.variable import Real

from ...evaluation.records import MODEL_OUTPUTS, TOLD, Record, Status
from ...evaluation.task import Outcome
from ...evaluation.writer import VALUES, Place, Writer, key_of
from ...tables import column
from ...tables.headings import places_of
from ..definition import Study
from ..file.known import columns_of, finite_number
from .pending import Pending

_FARTHEST_ROUNDING = 0.015  # of a variable's range
_FAILED = "failed"
_CAUSE = "It was told as failed."


class Row(NamedTuple):
    """A line of the table. `given` is None for a design that failed."""

    number: int | None
    design: dict[str, Any]
    given: dict[str, Any] | None


def read_rows(pending: Pending, table: pd.DataFrame) -> tuple[list[Row], list[str]]:
    """The rows that have their results, and a sentence on each that has only some."""
    problem, numbers = pending.study.problem, _numbers(pending, table)
    variables, outputs = problem.variables, problem.output_names
    headings = {name: name for name in [*variables.names, *outputs]}
    cells = columns_of(table, headings, problem.units, variables.fixed).to_dict("records")
    rows, remarks, extras = [], [], _other_outputs(pending, table)
    for line, (number, row) in enumerate(zip(numbers, cells, strict=True), 1):
        empty = [name for name in outputs if pd.isna(row[name])]
        try:
            if any(str(row[name]).strip().casefold() == _FAILED for name in outputs):
                rows.append(Row(number, variables.read_cells(row), None))
            elif not empty:
                given = {name: finite_number(row[name], name) for name in outputs}
                rows.append(Row(number, variables.read_cells(row), extras[line - 1] | given))
            elif len(empty) < len(outputs):
                remarks.append(f"Row {line} lacks {', '.join(empty)}, so it is not entered yet.")
        except ValueError as error:
            advice = f"For a design that gave no result, write {_FAILED} as an output."
            raise ValueError(f"In row {line}, {error}. {advice}") from None
    _refuse_other_designs_numbers(pending, rows)
    return rows, remarks


def enter(pending: Pending, rows: list[Row]) -> Counter[str]:
    """Record the rows, and count those that were "new", "corrected", "known" and "outside"."""
    study, counts = pending.study, Counter[str]()
    with closing(Writer(study.journal.resolve(), study.problem)) as writer:
        told = {record.number: record for record in writer.records("run = ?", TOLD)}
        # Those with a number go first, so that no other row is taken for their design.
        for row in sorted(rows, key=lambda row: row.number is None):
            number = row.number or _recognised(pending, told, row)
            old, design = (
                told.get(number),
                _in_bounds(study, row.design, pending.designs.get(number)),
            )
            if old is not None and _repeats(study, old, row):
                counts["known"] += 1
                continue
            if old is not None:
                design = _in_bounds(study, row.design, study.problem.variables.values(old.x))
            inside = _write(study, writer, number, old, row._replace(design=design))
            counts.update(["new" if old is None else "corrected", *["outside"] * (not inside)])
            pending.designs.pop(number, None)
            (told[number],) = writer.records("evaluation = ? AND run = ?", number, TOLD)
    return counts


def _other_outputs(pending: Pending, table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row's numbers in the columns that the study does not name, for a later goal."""
    problem, headings = pending.study.problem, [str(one) for one in table.columns]
    names = [pending.number_heading, *problem.names, *problem.output_names]
    named = {place for name in names for place in places_of(name, headings)}
    others = table.iloc[:, [place for place in range(len(headings)) if place not in named]]
    numeric = others.apply(pd.to_numeric, errors="coerce").astype(float)
    return [
        {str(k): np.float64(v) for k, v in row.dropna().items()} for _, row in numeric.iterrows()
    ]


def _refuse_other_designs_numbers(pending: Pending, rows: list[Row]) -> None:
    """A spreadsheet that renumbers its rows must not overwrite other results."""
    study = pending.study
    told = {one.number: _design_of(study, one) for one in study.records() if one.run == TOLD}
    designs = told | pending.designs
    for row in rows:
        if row.number in designs and not _is_rounding(study, row.design, designs[row.number]):
            for other, design in designs.items():
                is_asked = other in pending.designs or row.number in told
                if is_asked and _is_rounding(study, row.design, design):
                    raise ValueError(
                        f"The row of {pending.number_heading} {row.number} has the design of "
                        f"number {other}. Mend the number or, for a repeated measurement, clear it."
                    )


def _design_of(study: Study, record: Record) -> dict[str, Any]:
    x = record.x
    return x if isinstance(x, dict) else dict(zip(study.problem.names, x.tolist(), strict=True))


def _numbers(pending: Pending, table: pd.DataFrame) -> list[int | None]:
    heading = pending.number_heading
    if not places_of(heading, [str(one) for one in table.columns]):
        return [None] * len(table)
    numbers: list[int | None] = []
    for line, cell in enumerate(column(table, heading), 1):
        if not pd.isna(cell) and cell not in range(1, pending.highest + 1):
            raise ValueError(
                f"In row {line}, {heading} is {cell}, which was never asked for. For a design of "
                "your own, leave that cell empty."
            )
        if not pd.isna(cell) and cell in numbers:
            raise ValueError(
                f"In row {line}, {heading} {cell:g} comes a second time. For a repeated "
                "measurement, leave that cell empty."
            )
        numbers.append(None if pd.isna(cell) else int(cell))
    return numbers


def _recognised(pending: Pending, told: dict[int, Record], row: Row) -> int:
    """The number for a row without one: that of its result or its design, or else a new one."""
    for number, record in told.items():
        if _repeats(pending.study, record, row):
            return number
    for number, design in pending.designs.items():
        if _is_rounding(pending.study, row.design, design):
            return number
    pending.highest += 1
    return pending.highest


def _repeats(study: Study, record: Record, row: Row) -> bool:
    """Whether a row says what the record does, if perhaps in fewer digits."""
    given, same_design = (
        record.outputs.get(MODEL_OUTPUTS, {}),
        _is_rounding(study, row.design, _design_of(study, record)),
    )
    if not same_design or bool(record.failure) != (row.given is None):
        return False
    return all(np.array_equal(given.get(name), value) for name, value in (row.given or {}).items())


def _is_rounding(study: Study, shown: dict[str, Any], exact: dict[str, Any]) -> bool:
    """A round value that is far from the exact one was chosen, and not merely displayed."""
    variables = study.problem.variables
    reach = _FARTHEST_ROUNDING * (variables.upper - variables.lower)
    return all(
        _rounds_to(exact[name], shown[name])
        and (shown[name] == exact[name] or abs(shown[name] - exact[name]) <= most)
        for name, most in zip(variables.names, reach, strict=True)
    )


def _rounds_to(exact: Any, shown: Any) -> bool:
    if not (isinstance(shown, float) and isinstance(exact, float)):
        return bool(shown == exact)
    last_place = min(int(Decimal(repr(shown)).normalize().as_tuple().exponent), 0)
    return abs(exact - shown) <= 0.500001 * 10.0**last_place


def _in_bounds(
    study: Study, design: dict[str, Any], asked: dict[str, Any] | None
) -> dict[str, Any]:
    """The values as they were told, but for those that mere rounding has carried past a bound."""
    mended = dict(design)
    for name, variable in study.problem.variables.declared.items():
        if asked and isinstance(variable, Real) and _rounds_to(asked[name], design[name]):
            mended[name] = float(np.clip(design[name], *variable.bounds))
    return mended


def _write(study: Study, writer: Writer, number: int, old: Record | None, row: Row) -> bool:
    """Record one result, and say whether it lies within the bounds."""
    problem, inside = study.problem, study.problem.variables.holds(row.design)
    design = writer.encode(problem.design(row.design) if inside else row.design)
    key = key_of(design, VALUES)
    if writer.payer(key) is not None and (old is None or old.key != key):
        key = key_of(design, [*VALUES, f"measurement {number}"])  # the design was measured before
    outcome = Outcome({}, _CAUSE) if row.given is None else Outcome(problem.outputs_from(row.given))
    place = Place(key, design, number, TOLD, old and old.row)
    writer.write(place, outcome, 1, Status.USABLE if inside else Status.OUTSIDE)
    return inside
