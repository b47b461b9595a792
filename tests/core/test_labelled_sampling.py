"""Designs to start from are read by the variables' names."""

import pandas as pd
import pytest
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Real

from pymoo_hybrid import AutoHybrid

FORMS = [dict, pd.Series, lambda x: [x], lambda x: pd.DataFrame([x | {"F": 5.0}])]


def first_design(problem, sampling):
    return AutoHybrid(sampling=sampling).setup(problem, seed=1).ask().get("X")[0]


def named(*names):
    problem = Problem(n_var=2, xl=0, xu=9)
    problem.names = names
    return problem


@pytest.mark.parametrize("form", FORMS)
def test_labels_come_before_positions(form):
    assert first_design(named("a", "b"), form({"b": 2, "a": 1})).tolist() == [1, 2]
    mixed = Problem(vars={"a": Real(bounds=(0, 9)), "b": Choice(options=["oak", "ash"])})
    assert first_design(mixed, form({"b": "ash", "a": 1.0})) == {"a": 1, "b": "ash"}


def test_members_stand_for_their_losses():
    assert first_design(named("loss 1", "loss 2"), pd.Series({2: 5, 1: 3})).tolist() == [3, 5]


def test_labels_that_match_in_part_are_refused_and_any_serve_unnamed_variables():
    with pytest.raises(ValueError, match=r"lack \['a'\]"):
        first_design(named("a", "b"), pd.Series({"b": 2, "c": 1}))
    assert first_design(Problem(n_var=2, xl=0, xu=9), pd.Series({"b": 2, "a": 1})).tolist() == [
        2,
        1,
    ]
