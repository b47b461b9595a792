"""`as_published` among the options of a study's algorithm."""

import pandas as pd
import pytest
from pymoo.optimize import minimize

from problems import Rosenbrock
from pymoo_hybrid import HFSA
from pymoo_hybrid.study.cli import main
from pymoo_hybrid.study.commands import report
from pymoo_hybrid.study.definition import load_study
from pymoo_hybrid.study.file.document import StudyError

METHODS = ["HFSA", "HFHS", "HFBBBC", "HSJaya", "LSSOHHSJA", "OLUPSGBO", "H1", "H2", "H3", "MOHO"]


@pytest.fixture
def write(tmp_path):
    def write(name, form):
        path = tmp_path / "study.toml"
        path.write_text(
            f'[model]\nbuiltin = "{"zdt1" if name == "MOHO" else "rosenbrock"}"\n'
            f'[algorithm]\nname = "{name}"\n'
            f'[algorithm.options]\npop_size = 10\nas_published = "{form}"\n'
            "[run]\nbudget = 60\n"
        )
        return path

    return write


@pytest.mark.parametrize("name", METHODS)
def test_every_paper_s_method_takes_amended(write, name):
    assert load_study(write(name, "amended")).algorithm.as_published == "amended"


def test_an_amended_study_runs_the_amended_form(write, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "figures", lambda results: [])
    assert main(["run", str(write("HFSA", "amended"))]) == 0
    best = pd.read_csv(tmp_path / "study-results" / "best.csv").iloc[0].tolist()
    for form in ("amended", False):
        search = HFSA(pop_size=10, as_published=form)
        found = minimize(Rosenbrock(), search, ("n_eval", 60), seed=1).F[0]
        assert (pytest.approx(found) in best) == (form == "amended")


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("text", ["amend", "false"])
def test_other_text_is_refused_with_its_place(write, name, text):
    place = r"study\.toml, line 7, at algorithm\.options\.as_published"
    with pytest.raises(StudyError, match=f'{place}: as_published .*"amended", not {text!r}'):
        load_study(write(name, text))
