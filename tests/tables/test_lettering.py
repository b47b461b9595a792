"""Users' words in plots: whole, inside the picture, and in a font that has them."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from problems import DamageProblem
from problems.damage import shear_building
from pymoo_hybrid.analysis import plots
from pymoo_hybrid.tables.axes import literal
from pymoo_hybrid.tables.lettering import legible, legible_figure, one_warning_for_glyphs
from pymoo_hybrid.uncertainty.posterior.plots import corner
from surrogates.plots import plot_predictions

LONG = "The $5 stiffness of the upper left bearing at the second support, as first built, in kN/mm"


def labelled(words):
    ax = Figure(figsize=(4, 3), layout="constrained").add_subplot()
    ax.plot([0, 1], label=literal(words))
    ax.set(title=literal(words), xlabel=literal(words), ylabel=literal(words))
    ax.legend()
    return ax


def is_clipped(figure):
    figure.draw_without_rendering()
    # Unlike a figure's own tight box, this counts the whole length of each label.
    texts = [text for ax in figure.axes for text in (ax.title, ax.xaxis.label, ax.yaxis.label)]
    boxes = [one.get_window_extent() for one in texts + figure.texts if one.get_text()]
    boxes += [ax.get_tightbbox() for ax in figure.axes if ax.axison]
    return not all(figure.bbox.padded(1).contains(*at) for box in boxes for at in box.corners())


@pytest.mark.filterwarnings("ignore:constrained_layout")
def test_long_labels_are_wrapped_and_lose_no_word():
    assert is_clipped(labelled(LONG).figure)
    ax = labelled(LONG)
    ax.figure.suptitle(literal(LONG))
    assert not is_clipped(legible_figure(ax.figure))
    for text in (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.get_legend().get_texts()):
        assert text.get_text().split() == literal(LONG).split()


def test_short_labels_and_a_callers_mathematics_are_left_alone():
    ax, formula = labelled("Mass (kg)"), "$" + " + ".join("abcdefghijklmnopqrstuvwxyz") + "$"
    ax.set_title(formula)
    legible(ax)
    assert (ax.get_xlabel(), ax.get_title()) == ("Mass (kg)", formula)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "draw",
    [
        lambda: plots.coverage(None, pd.DataFrame(np.eye(2), [LONG, "B"]), LONG),
        lambda: corner({LONG: np.arange(9.0), "b": np.arange(9.0)}, None)[0, 0],
        lambda: plot_predictions([1, 2, 3], [1, 2, 4], name=LONG, title=LONG),
    ],
)
def test_our_plots_hold_long_names(draw):
    assert not is_clipped(draw().figure)


@pytest.mark.filterwarnings("error")
def test_a_letter_that_the_usual_font_lacks_comes_from_another():
    letter = "\N{SCRIPT SMALL G}"  # in the STIX fonts that come with Matplotlib, but not in DejaVu
    with pytest.warns(UserWarning, match="missing from"):
        labelled(letter).figure.savefig(io.BytesIO())
    ax = labelled(letter)
    ax.set_yticks([0], [letter])
    legible(ax).figure.savefig(io.BytesIO())


def test_letters_that_no_font_has_are_named_in_one_warning():
    letters = "\U000f4321\U000f4322"  # for private use
    with warnings.catch_warnings(record=True, action="always") as caught, one_warning_for_glyphs():
        legible(labelled(letters)).figure.savefig(io.BytesIO())
        warnings.warn("Another matter", stacklevel=1)
    other, glyphs = (str(one.message) for one in caught)
    assert other == "Another matter"
    assert repr(letters) in glyphs


@pytest.mark.parametrize("n_storeys", [2, 30])
def test_a_shear_building_is_no_sliver(n_storeys):
    building = shear_building([1e3] * n_storeys, 1e6)
    ax = (
        DamageProblem(building, building.modes(2, damage={2: 0.3}))
        .report({2: 0.3})
        .plot_structure()
    )
    ax.figure.draw_without_rendering()
    assert 0.4 < ax.bbox.width / ax.bbox.height < 1
    columns = ax.collections[0]
    damaged = np.array(columns.get_segments())[columns.get_array() > 0]
    assert damaged[:, :, 1].tolist() == [[1, 2], [1, 2]]
