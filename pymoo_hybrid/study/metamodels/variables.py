"""The inputs of a table that an optimiser wrote: its variables, and none of its results."""

import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from surrogates import PolynomialRBF

from ...core.types import Floats
from ...tables import TableError, column
from ..file.document import StudyError
from ..layouts import Layout
from .inputs import Heading, Input, choose_inputs, headings_of, numbers_in

# Settings
_FOLLOWS = 0.5  # the share of a column's variance, in ranks, that makes it look like a response
_FEWEST_ROWS, _MOST_ROWS = 10, 150  # of that test: fewer show nothing, and more only take longer
_MOST_TESTED = 5  # responses come last, so the last few columns will do


def choose_variables(
    table: pd.DataFrame,
    layout: Layout,
    targets: Sequence[Heading],
    ignored: Sequence[str],
    new: pd.DataFrame | None,
) -> tuple[list[Input], dict[Heading, str]]:
    """As `choose_inputs`, among the variables. Says what the table is, or stops if in doubt."""
    if not layout.in_order:
        raise StudyError(
            f"This is {layout.kind}, with its columns rearranged. Name its variables with --inputs."
        )
    layout, dismissed = layout.with_responses(targets), headings_of(table, ignored)
    candidates = layout.variables + layout.undecided
    if not candidates or set(targets) & set(candidates):
        raise StudyError(
            f"This is {layout.kind}, and a target is one of its variables. "
            "Name the columns to predict from with --inputs."
        )
    results = [h for h in layout.responses + layout.records if h not in (*targets, *dismissed)]
    inputs, set_aside = choose_inputs(table, targets, [], [*ignored, *results], layout.variables)
    for heading in layout.interfaces:
        if heading in results and table[heading].nunique() > 1:
            raise StudyError(
                f"The rows come from several models, as column {heading!r} shows. Tell them apart "
                f"with {_option([Input(heading), *inputs])}, or pool them with --ignore {heading}."
            )
    # Whoever lists all the later responses to be ignored has been through the columns.
    listed = set(dismissed) - set(layout.records) and not set(results) & set(layout.responses)
    assumed = bool(layout.undecided) and len(inputs) > 1 and not listed
    if assumed and not _are_given(new, inputs, layout):
        _check_for_responses(table, layout, inputs, targets)
    print(f"This is {layout.kind}, so only its variables are inputs.")
    if assumed:
        print("It does not say where they end. If an input below is a result, use --inputs.")
    if results:
        print(f"Results, and so not inputs: {', '.join(results)}")
    return inputs, set_aside


def _are_given(new: pd.DataFrame | None, inputs: Sequence[Input], layout: Layout) -> bool:
    """Whether the rows to predict have all these and no result, as designs not yet run do."""

    def has(heading: Heading) -> bool:
        try:
            return new is not None and bool(column(new, heading).notna().any())
        except TableError:
            return False

    return all(has(one.heading) for one in inputs) and not any(map(has, layout.responses))


def _check_for_responses(
    table: pd.DataFrame, layout: Layout, inputs: Sequence[Input], targets: Sequence[Heading]
) -> None:
    """Stop unless the rows show that no input follows from those before it, as the targets do."""
    columns = [one.encode(table[one.heading]) for one in inputs]
    suspects = [
        k
        for k in range(max(len(inputs) - _MOST_TESTED, 1), len(inputs))
        if inputs[k].levels is None and _follows(columns[k][:, 0], columns[:k])
    ]
    if suspects:
        doubt, inputs = f"{inputs[suspects[0]].heading!r} may be a result", inputs[: suspects[0]]
    elif not all(_follows(numbers_in(table[target]), columns) for target in targets):
        doubt = "its rows do not show it"
    else:
        return
    raise StudyError(
        f"This is {layout.kind}. It does not say where its variables end, and {doubt}. "
        f"Name all the variables, as in {_option(inputs)}."
    )


def _follows(y: Floats, columns: Sequence[Floats]) -> bool:
    """Whether a metamodel predicts `y` from the columns."""
    rows = np.column_stack([*columns, y])
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    if len(rows) < _FEWEST_ROWS:
        return False
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_ROWS]
    ranks = rankdata(rows[:, -1])
    predicted = PolynomialRBF(kernel="matern").fit(rows[:, :-1], rows[:, -1]).loo_predictions_
    return bool(np.var(rankdata(predicted) - ranks) < (1 - _FOLLOWS) * np.var(ranks))


def _option(inputs: Sequence[Input]) -> str:
    return shlex.join(["--inputs", *(str(one.heading) for one in inputs)])
