"""The steps of `pymoo-hybrid fit`, from the tables read to the files written."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from surrogates.metrics import BANDS
from surrogates.plots import plot_predictions

from ...core.types import Floats
from ...tables import TableError, column, write_table
from ...tables.lettering import legible_figure, one_warning_for_glyphs
from ..file.document import StudyError
from .comparison import Comparison, Target
from .inputs import Heading, Input, numbers_in

_MOST_LISTED = 12


def training_rows(
    table: pd.DataFrame, inputs: Sequence[Input], headings: Sequence[Heading]
) -> list[Target]:
    """Each target's usable rows. Says which are left out."""
    X = np.hstack([one.encode(table[one.heading]) for one in inputs])
    targets = [Target.usable(heading, X, numbers_in(table[heading])) for heading in headings]
    print(f"Inputs: {_listed(inputs)}")
    for target in targets:
        if len(gaps := np.setdiff1d(np.arange(len(table)), target.rows)):
            print(f"Left out of {target.heading} for an empty or infinite cell: {_rows(gaps)}")
    return targets


def new_rows(new: pd.DataFrame, path: Path, table: pd.DataFrame, inputs: Sequence[Input]) -> Floats:
    """The inputs of the table to predict, found by name and in the training table's order."""
    parts = []
    taken: dict[Heading, Heading] = {}
    for one in inputs:
        try:
            cells = column(new, one.heading)
            parts.append(one.encode(cells))
        except TableError as error:
            raise StudyError(f"{path}: {error} If it is no input, pass it to --ignore.") from error
        except StudyError as error:
            raise StudyError(f"{path}: {error}") from error
        if cells.name in taken:
            raise StudyError(
                f"{path}: column {cells.name!r} could be {taken[cells.name]!r} or {one.heading!r}."
            )
        taken[cells.name] = one.heading
        fitted, given = _unit(table, one.heading), _unit(new, cells.name)
        if fitted and given and fitted.casefold() != given.casefold():
            raise StudyError(
                f"{path}: {cells.name!r} is in {given}, but was fitted in {fitted}. Convert it."
            )
    return np.hstack(parts)


def show(comparison: Comparison) -> None:
    target = comparison.target
    print(f"\n{target.heading}: {len(target.y)} rows, {comparison.n_folds}-fold cross-validation")
    formats: dict[str, Any] = {"R2": "{:.4f}".format} | dict.fromkeys(BANDS, "{:.0%}".format)
    print(comparison.scores().to_string(index=False, formatters=formats, float_format="%.3g"))
    print(f"Best: {comparison.best}")


def write_comparisons(comparisons: Sequence[Comparison], table: pd.DataFrame, folder: Path) -> None:
    scores = {str(one.target.heading): one.scores() for one in comparisons}
    write_table(pd.concat(scores, names=["target", None]).droplevel(1), folder / "scores.csv")
    held_out = {}
    for one in comparisons:
        values = pd.Series(one.held_out[one.best], index=one.target.rows)
        held_out[one.target.heading] = values.reindex(range(len(table))).to_numpy()
    write_table(_with_predictions(table, held_out, table), folder / "cross-validation.csv")
    figure = legible_figure(_figure(comparisons[:_MOST_LISTED], table))
    with one_warning_for_glyphs():
        figure.savefig(folder / "cross-validation.png", dpi=120)


def write_predictions(
    comparisons: Sequence[Comparison], table: pd.DataFrame, new: pd.DataFrame, X: Floats, path: Path
) -> None:
    predictions = {one.target.heading: one.predict(X) for one in comparisons}
    write_table(_with_predictions(new, predictions, table), path)
    if len(gaps := np.flatnonzero(np.isnan(X).any(axis=1))):
        print(f"Not predicted, for an empty cell or an unknown category: {_rows(gaps)}")
    outside = np.zeros(len(X), dtype=bool)
    for seen in (one.target.X for one in comparisons):
        outside |= ((seen.min(axis=0) > X) | (seen.max(axis=0) < X)).any(axis=1)
    if outside.any():
        print(f"Outside the fitted range, so less reliable: {_rows(np.flatnonzero(outside))}")
    print(f"Predictions are in {path}")


def _with_predictions(
    frame: pd.DataFrame, predictions: dict[Heading, Floats], table: pd.DataFrame
) -> pd.DataFrame:
    joined = frame.rename(columns=lambda heading: _with_unit(frame, heading))
    for heading, values in predictions.items():
        name = f"predicted {_with_unit(table, heading)}"
        while name in joined.columns:
            name = f"new {name}"
        joined[name] = values
    return joined


def _figure(comparisons: Sequence[Comparison], table: pd.DataFrame) -> Figure:
    """A row of panels for each target, with the best model first."""
    shape = len(comparisons), len(comparisons[0].held_out)
    figure = Figure(figsize=(3.9 * shape[1], 0.3 + 3.8 * shape[0]), layout="constrained")
    figure.suptitle("Predictions of held-out rows")
    for one, axes in zip(comparisons, figure.subplots(*shape, squeeze=False), strict=True):
        name = _with_unit(table, one.target.heading)
        for model, ax in zip(one.scores()["model"], axes, strict=True):
            plot_predictions(one.target.y, one.held_out[model], name=name, title=model, ax=ax)
    return figure


def _unit(table: pd.DataFrame, heading: Heading) -> str:
    return table.attrs.get("units", {}).get(heading, "")


def _with_unit(table: pd.DataFrame, heading: Heading) -> str:
    unit, name = _unit(table, heading), str(heading)
    return name if not unit or f"({unit})" in name or f"[{unit}]" in name else f"{name} ({unit})"


def _rows(places: Any) -> str:
    return f"data row{'s' * (len(places) > 1)} {_listed(places + 1)}"


def _listed(items: Any) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(str, items[:_MOST_LISTED])) + more
