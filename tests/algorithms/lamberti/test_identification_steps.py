"""The steps that HFSA, HFHS, HFBBBC and HS-JAYA share, against values worked out on paper."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyfromroots, polyint

from pymoo_hybrid.algorithms.hybrid_fast.metropolis import Metropolis
from pymoo_hybrid.algorithms.hybrid_fast.sweeps import perturb
from pymoo_hybrid.algorithms.lamberti.approximate_gradient import (
    directional_derivatives,
    probe_descent_directions,
    sensitivities,
    steepest,
)
from pymoo_hybrid.algorithms.lamberti.descent_harmony import mirrored_memory_step
from pymoo_hybrid.algorithms.lamberti.line_search import lowest_place, mirror_and_search
from pymoo_hybrid.algorithms.lamberti.memory import Memory
from pymoo_hybrid.algorithms.lamberti.rises import cost_ratio, rise, rises
from pymoo_hybrid.core import Points
from pymoo_hybrid.operators.big_bang import centre_of_mass, explode, positive_costs


def points(U, costs, cv=0.0):
    count = len(costs)
    U, F = np.array(U, float).reshape(count, -1), np.array(costs, float)[:, None]
    return Points(U, F, np.zeros(count) + cv, np.empty(count, object))


def point(cost, cv=0.0, u=0.5):
    return points([u], [cost], cv)[0]


def drive(search, cost):
    """Answer a search's batches. Returns its result and the designs that it asked for."""
    asked, answer = [], None
    try:
        while True:
            U = np.atleast_2d(search.send(answer).U)
            asked.extend(U)
            answer = points(U, [cost(u) for u in U])
    except StopIteration as stop:
        return stop.value, np.array(asked)


class TestRises:
    @pytest.mark.parametrize(
        ("design", "origin", "expected"),
        [
            (point(5), point(2), 3),
            (point(1, cv=0.1), point(2), np.inf),
            (point(9, cv=1), point(2, cv=3), -2),
            (point(np.inf, cv=np.inf), point(2, cv=3), np.inf),
        ],
    )
    def test_it_is_of_the_cost_or_else_of_the_violation(self, design, origin, expected):
        assert rise(design, origin) == expected

    def test_an_infeasible_design_rises_twice_as_far_as_any_other(self):
        assert rises(points([0, 0, 0], [5, 1, 0], [0, 0, 1]), point(2)).tolist() == [3, -1, 6]

    @pytest.mark.parametrize(
        ("later", "expected"),
        [(point(2), 3), (point(-2), 1), (point(0), 1), (point(2, cv=1), 1), (point(1e-300), 1e6)],
    )
    def test_the_cost_ratio_needs_positive_feasible_costs(self, later, expected):
        assert cost_ratio(point(6), later) == expected


class TestApproximateGradient:
    memory = points([[0, 0], [0.1, 0], [0, 0.5], [0.9, 1.2]], [1, 2, 3, 4])

    def test_the_steepest_design_is_not_the_worst(self):
        np.testing.assert_allclose(
            directional_derivatives(self.memory, self.memory[0]), [0, 10, 4, 2]
        )
        assert steepest(self.memory, self.memory[0]).f == 2

    def test_probes_go_on_past_the_best_by_at_most_a_unit(self):
        _, asked = drive(probe_descent_directions(self.memory), np.sum)
        np.testing.assert_allclose(asked, [[-0.6, -0.8], [0, -0.5], [-0.1, 0]])

    @pytest.mark.parametrize(
        ("costs", "expected"),
        [([2, 0.8, 3], [1, 0]), ([2, 2, 3], [1.2, 1.6])],  # derivatives 2, -1, 4 and 2, 5, 4
    )
    def test_equation_22_takes_the_direction_of_least_slope(self, costs, expected):
        probes = points([[0.3, 0.4], [-0.2, 0], [0.4, -0.3]], costs)
        np.testing.assert_allclose(sensitivities(probes, self.memory[0]), expected)

    def test_a_probe_on_the_origin_is_no_direction(self):
        origin = self.memory[0]
        np.testing.assert_allclose(
            sensitivities(points([[0, 0], [0, 0.5]], [1, 2]), origin), [0, 2]
        )
        np.testing.assert_allclose(sensitivities(points([[0, 0]], [1]), origin), [0, 0])


class TestMetropolis:
    def test_the_first_rise_is_accepted_with_the_probability_of_equation_4(self):
        rng, trial, current = np.random.default_rng(0), point(700), point(100)
        accepted = [Metropolis(2.0).accepts(trial, current, rng) for _ in range(3000)]
        assert np.mean(accepted) == pytest.approx(np.exp(-1 / 2), abs=0.03)

    def test_later_rises_are_measured_by_the_mean_rise(self):
        rng, trial, current = np.random.default_rng(0), point(1), point(0)
        rules = [Metropolis(1.0, total_rise=7.0, n_rises=1) for _ in range(3000)]
        accepted = [rule.accepts(trial, current, rng) for rule in rules]
        assert np.mean(accepted) == pytest.approx(np.exp(-1 / 4), abs=0.03)

    def test_cold_takes_a_gain_and_hot_refuses_a_failure(self):
        rng = np.random.default_rng(0)
        assert Metropolis(0.0).accepts(point(1), point(2), rng)
        assert not Metropolis(1e9).accepts(point(np.inf, cv=np.inf), point(2), rng)

    def test_cooling_follows_equation_9(self):
        rule = Metropolis(0.1, n_trials=4, n_rejected=1)
        rule.cool(point(10), point(9))
        assert rule.temperature == pytest.approx(0.1 * 0.76)
        rule.cool(point(10), point(0.1))
        assert rule.temperature == pytest.approx(0.1 * 0.76 * (1 + 0.76) / 2 * 0.99)


class TestOneVariableMoves:
    @pytest.mark.parametrize(
        ("derivative", "draw", "expected"),
        [(1, 0.2, 0.4), (-1, 0.2, 0.8), (-1, 0.5, 0.8), (1, 0.7, 0.42)],
    )
    def test_equations_6_and_7(self, derivative, draw, expected):
        assert perturb(0.6, derivative, draw) == pytest.approx(expected)

    @given(st.floats(0, 1), st.sampled_from([-3, 3]), st.floats(0, 1))
    def test_a_move_stays_in_the_box_and_leads_uphill_only_from_a_bound(
        self, value, derivative, draw
    ):
        moved = perturb(value, derivative, draw)
        assert 0 <= moved <= 1
        assert (moved - value) * derivative <= 0 or value in (0, 1)

    @pytest.mark.parametrize(("bound", "derivative", "expected"), [(0, 1, 0.2), (1, -1, 0.8)])
    def test_from_a_bound_the_move_leads_inwards(self, bound, derivative, expected):
        assert perturb(bound, derivative, 0.2) == pytest.approx(expected)

    def test_an_uphill_memory_step_is_mirrored_and_shortened(self):
        U, draws = np.array([[0.5, 0.5], [0.4, 0.4], [0.9, 0.9]]), np.full(2, 0.75)
        step = mirrored_memory_step(U, np.array([-1.0, 1.0]), draws, None)
        np.testing.assert_allclose(step, [0.1, -0.075])


class TestLineSearch:
    @pytest.mark.parametrize(
        ("coefficients", "expected"),
        [
            (polyint(polyfromroots([-0.7, 0.1, 0.5])), -0.7),
            ([0.09, -0.6, 1, 0, 0], 0.3),
            ([0, -1, 0, 0, 0], 1),
        ],
    )
    def test_the_lowest_place_is_the_deepest_dip_or_an_end(self, coefficients, expected):
        assert lowest_place(np.array(coefficients)) == pytest.approx(expected, abs=1e-7)

    @pytest.mark.parametrize(
        ("trial", "n_asked", "best"), [(0.55, 0, 0.55), (0.4, 1, 0.6), (0.9, 4, 0.57)]
    )
    def test_it_stops_at_the_first_gain_and_is_exact_for_a_quartic(self, trial, n_asked, best):
        def cost(u):
            return np.sum((u - 0.57) ** 2 + (u - 0.57) ** 4)

        centre, trial = point(cost(0.5)), point(cost(trial), u=trial)
        context = SimpleNamespace(rng=np.random.default_rng(0))
        tried, asked = drive(mirror_and_search(context, centre, trial, rival=centre), cost)
        assert len(asked) == n_asked
        assert tried[0].u == pytest.approx(best, abs=1e-7)


class TestBigBang:
    def test_the_centre_of_mass_weighs_by_inverse_cost(self):
        centre = centre_of_mass(np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([1.0, 3.0]))
        np.testing.assert_allclose(centre, [0.25, 0.75])

    @pytest.mark.parametrize(
        ("costs", "cv", "expected"),
        [([3, 7], 0, [3, 7]), ([0, 7], 0, [1, 2]), ([3, 7], [0, 1], [1, 2])],
    )
    def test_ranks_stand_in_for_costs_that_cannot_be_weights(self, costs, cv, expected):
        assert positive_costs(points([0, 1], costs, cv)).tolist() == expected

    def test_an_explosion_has_its_centre_and_radius(self):
        U = explode(np.array([0.2, 0.7]), 0.1, 4000, np.random.default_rng(0))
        np.testing.assert_allclose([U.mean(0), U.std(0)], [[0.2, 0.7], [0.1, 0.1]], atol=0.005)


@pytest.mark.parametrize(
    ("u", "cost", "rank", "costs"),
    [(0.9, 1.5, 1, [1, 1.5, 2]), (0.9, 4, None, [1, 2, 3]), (0.1, 1, None, [1, 2, 3])],
)
def test_the_memory_takes_only_new_designs_that_beat_its_worst(u, cost, rank, costs):
    class Idle(Memory):
        def cycle(self, context):
            yield from ()

    memory = Idle(points([0.1, 0.2, 0.3], [1, 2, 3]))
    assert memory._store(point(cost, u=u)) == rank
    assert memory.population.f.tolist() == costs
