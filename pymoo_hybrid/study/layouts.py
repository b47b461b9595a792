"""Tables of evaluations that an optimiser wrote, ours or Dakota's, and what each column holds.

Both list the variables and then the responses, and neither marks where the first end.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandas as pd

from ..evaluation import Journal, JournalError
from .definition import JOURNAL
from .models.notes import Notes

_OUR_RECORDS = (
    *("evaluation", "feasible", "violation", "failure", "attempts", "seconds", "finished"),
    *("imported", "set_aside"),
)
_FEWEST_RECORDS = 4  # a user may have deleted some
_UNNAMED = re.compile(r"((?:x\d+,)+)F1?,")  # the headings for a problem that names nothing
_DAKOTA_COUNTER = re.compile(r"%?(?:eval_id|iter_no|mcmc_id)")
_DAKOTA_INTERFACE = re.compile(r"%?interface\d*")
_DAKOTA_FIRST_RESPONSE = re.compile(r"obj_fn(?:_1)?|(?:least_sq_term|response_fn)_1")
_DAKOTA_RESPONSE = re.compile(
    r"obj_fn|(?:obj_fn|least_sq_term|response_fn|nln_ineq_con|nln_eq_con)_\d+"
)


@dataclass(frozen=True)
class Layout:
    """The headings of a recognised table, by what they hold.

    Attributes
    ----------
    kind : str
        What the table is, in words for the user.
    variables, responses : tuple of str
        The columns that are known to be such.
    undecided : tuple of str
        The columns between them: any further variables, and then any further responses.
    records : tuple of str
        Facts about each evaluation, such as its number and its duration.
    interfaces : tuple of str
        Those of the records that name the model which was evaluated.
    in_order : bool
        False if the columns have been rearranged, so that their places tell nothing.
    """

    kind: str
    variables: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()
    responses: tuple[str, ...] = ()
    records: tuple[str, ...] = ()
    interfaces: tuple[str, ...] = ()
    in_order: bool = True

    def with_responses(self, headings: Collection[object]) -> Self:
        """Given that these are responses, and so all that follow them."""
        places = (k for k, heading in enumerate(self.undecided) if heading in headings)
        first = next(places, len(self.undecided))
        responses = self.undecided[first:] + self.responses
        return replace(self, undecided=self.undecided[:first], responses=responses)

    def with_variables(self, headings: Collection[object]) -> Self:
        """Given that these are all the variables."""
        columns = self.variables + self.undecided + self.responses
        return replace(
            self,
            variables=tuple(heading for heading in columns if heading in headings),
            undecided=(),
            responses=tuple(heading for heading in columns if heading not in headings),
        )


def recognise(table: pd.DataFrame, path: Path) -> Layout | None:
    """The layout of the table that was read from `path`, or None if it is no optimiser's."""
    if not all(isinstance(heading, str) for heading in table.columns):
        return None
    return _ours(table, path) or _dakotas(list(table.columns), path)


def _ours(table: pd.DataFrame, path: Path) -> Layout | None:
    # Where a user's name is one of ours, ours has gained underscores. Our own case wins.
    by_stem = {
        heading.rstrip("_").casefold(): heading for heading in sorted(table.columns, key=len)
    }
    by_stem |= {heading.rstrip("_"): heading for heading in sorted(table.columns, key=len)}
    records = {name: by_stem[name] for name in _OUR_RECORDS if name in by_stem}
    if len(records) < _FEWEST_RECORDS or not {"violation", "attempts"} & set(records):
        return None
    others = tuple(heading for heading in table.columns if heading not in records.values())
    layout = Layout(
        "a study's table of evaluations", undecided=others, records=(*records.values(),)
    )
    if variables := _journalled_variables(others, path):
        return layout.with_variables(variables)
    places = [list(table.columns).index(heading) for heading in records.values()]
    if places != sorted(places):
        return replace(layout, in_order=False)
    if "failure" in records and (failed := table[records["failure"]].notna()).any():
        # A failed evaluation has its variables and no objective.
        for k, heading in enumerate(others):
            if table[heading].isna().equals(failed):
                return layout.with_variables(others[:k])
    if unnamed := _UNNAMED.match("".join(f"{heading}," for heading in others)):
        return layout.with_variables(unnamed[1].split(","))
    return layout


def _journalled_variables(headings: Sequence[str], path: Path) -> list[str]:
    """The variables of the journal that a report in this folder is made from, if it fits."""
    folder = path.resolve().parent
    for place in folder / JOURNAL, folder.parent / f"{folder.name.removesuffix('-report')}.sqlite":
        try:
            journal = Journal(place)
        except JournalError:
            continue
        notes, names = Notes.restored(journal.notes), journal.names
        objectives = [one.name for one in notes.objectives]
        leading = [heading.rstrip("_") for heading in headings[len(names) : len(names) + 1]]
        in_order = list(headings[: len(names)]) == names and any(
            leading == [name.rstrip("_")] for name in objectives[:1] or ["F", "F1"]
        )
        if in_order or set(headings) == {*names, *objectives, *(c.name for c in notes.constraints)}:
            return names
    return []


def _dakotas(headings: list[str], path: Path) -> Layout | None:
    counters = tuple(filter(_DAKOTA_COUNTER.fullmatch, headings[:1]))
    interfaces: tuple[str, ...] = ()
    for heading in headings[len(counters) :]:
        if not _DAKOTA_INTERFACE.fullmatch(heading):
            break
        interfaces += (heading,)
    others = tuple(headings[len(counters + interfaces) :])
    layout = Layout(
        "a Dakota tabular file",
        undecided=others,
        records=counters + interfaces,
        interfaces=interfaces,
    ).with_responses([heading for heading in others if _DAKOTA_RESPONSE.fullmatch(heading)])
    if layout.undecided and layout.responses:
        settled = _DAKOTA_FIRST_RESPONSE.fullmatch(layout.responses[0])
        return layout.with_variables(layout.undecided) if settled else layout
    if (counters and interfaces) or (layout.records and _begins_with_percent(path)):
        return layout
    return None


def _begins_with_percent(path: Path) -> bool:
    """Dakota's mark of its headings, which is gone once the table is read."""
    with path.open("rb") as file:
        return b"%" in file.read(4)
