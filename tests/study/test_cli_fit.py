"""`pymoo-hybrid fit`, as a user meets it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from pymoo_hybrid import read_table
from pymoo_hybrid.study.cli import main
from pymoo_hybrid.study.metamodels.comparison import Comparison, Target
from pymoo_hybrid.study.metamodels.inputs import choose_inputs

QUICK = ("--models", "self-organizing", "--folds", "2")


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    width, load = np.random.default_rng(0).uniform(1, 3, (2, 40))
    table = pd.DataFrame({"Width (mm)": width, "load": load, "y": width * load})
    table.to_csv("runs.csv", index=False)
    return table


@pytest.fixture
def no_plot(monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)


def fit(*arguments):
    return main(["fit", "runs.csv", "--target", "Y", *arguments])


def test_compares_every_model_and_plots(runs, capsys):
    runs.head(10).to_csv("runs.csv", index=False)
    assert fit("--folds", "2") == 0
    scores = read_table("runs-fit/scores.csv")
    assert len(set(scores["model"])) == 4
    assert scores["RMSE"].is_monotonic_increasing
    assert f"Best: {scores['model'][0]}" in capsys.readouterr().out
    held_out = read_table("runs-fit/cross-validation.csv")
    error = np.sqrt(np.mean((held_out["y"] - held_out["predicted y"]) ** 2))
    assert error == pytest.approx(scores["RMSE"][0])
    assert Path("runs-fit/cross-validation.png").read_bytes().startswith(b"\x89PNG")


def test_predicts_from_untidy_tables(runs, capsys, no_plot):
    runs.insert(0, "Run no.", range(40))
    runs["name"] = [f"beam {k}" for k in range(40)]
    runs["alloy"] = ["steel", "brass"] * 20
    runs["mass"] = runs["load"] + 10 * (runs["alloy"] == "steel")
    runs.loc[3, "load"] = runs.loc[5, "mass"] = np.nan
    runs.to_csv("runs.csv", index=False)
    Path("new.csv").write_text(
        "note;ALLOY;Load;width\n=1+1;Steel;2,5;2\nb;brass;2;4\nc;wood;2;2\nd;brass;;2\n"
    )
    assert fit("mass", "--predict", "new.csv", *QUICK) == 0
    new = read_table("runs-fit/predictions.csv")
    assert new["predicted y"].tolist() == pytest.approx([5, 8, np.nan, np.nan], nan_ok=True)
    assert new["predicted mass"][:2].tolist() == pytest.approx([12.5, 2])
    assert "'=1+1" in Path("runs-fit/predictions.csv").read_text()
    said = capsys.readouterr().out
    assert "Inputs: Width (mm), load, alloy (2 categories)\n" in said
    assert "y: 39 rows" in said
    assert "mass for an empty or infinite cell: data rows 4, 6" in said
    assert "unknown category: data rows 3, 4" in said
    assert "less reliable: data row 2" in said


@pytest.mark.parametrize(
    ("heading", "is_input"),
    [("ID", False), ("run_id", False), ("Case", False), ("teeth", True), ("grid", True)],
)
def test_whole_numbers_are_inputs_unless_named_as_a_count_of_rows(runs, heading, is_input):
    runs[heading] = range(40)
    inputs, _ = choose_inputs(runs, ["y"], [], [])
    assert (heading in [one.heading for one in inputs]) == is_input


def test_repeated_rows_are_held_out_together():
    noise = np.tile(np.random.default_rng(0).random((20, 3)), (5, 1))
    target = Target.usable("y", noise[:, :2], noise[:, 2])
    assert Comparison.run(target, ["PolynomialRBF"], 3, 0).scores()["R2"][0] < 0.3


def test_reading_options_reach_the_table(no_plot):
    Path("runs.csv").write_text("x;y\n" + "".join(f"{k}.000;{2 * k}\n" for k in range(1, 9)))
    assert fit("--read", "decimal=,", *QUICK) == 0
    assert read_table("runs-fit/cross-validation.csv")["x"][0] == 1000


@pytest.mark.parametrize("choice", ["block=last", "block=1", "after=Fine mesh"])
def test_one_of_several_tables_can_be_chosen(no_plot, choice):
    def listing(title, slope):
        return f"{title}\n\nx,y\n" + "".join(f"{k},{slope * k}\n" for k in range(1, 9))

    Path("runs.csv").write_text(listing("Coarse mesh", 2) + "\n" + listing("Fine mesh", 3))
    assert fit("--read", choice, *QUICK) == 0
    assert read_table("runs-fit/cross-validation.csv")["y"][0] == 3


@pytest.mark.parametrize(
    ("new", "arguments", "message"),
    [
        ("", ["--target", "lode"], "The nearest is 'load'"),
        ("", ["--inputs", "y"], "both an input and a target"),
        ("", ["--ignore", "width", "load"], "No column is left"),
        ("", ["--folds", "1"], "at least 2"),
        ("", ["--predict", "runs-fit/predictions.csv"], "would overwrite"),
        ("width\n2\n", ["--predict", "new.csv"], "new.csv: There is no column 'load'"),
        ("width (m),load\n2,2\n", ["--predict", "new.csv"], "is in m, but was fitted in mm"),
        ("width,load\n2,2\n2,x\n2,3\n", ["--predict", "new.csv"], "row 2 of the data has 'x'"),
    ],
)
def test_slips_are_named_before_anything_is_written(new, arguments, message, capsys):
    Path("new.csv").write_text(new)
    assert fit(*arguments) == 1
    assert message in capsys.readouterr().err
    assert not Path("runs-fit").exists()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no rows"),
        ("1,2\n2,3\n", "at least 4 different rows"),
        ("1,2\n2,2\n3,2\n4,2\n", "nothing to fit"),
        ("1,2\n2,failed\n3,5\n4,2\n", "has 'failed'"),
        ("1,2\n2,3\n3O,5\n4,2\n5,1\n6,1\n", "has '3O'"),
    ],
)
def test_unusable_tables(rows, message, capsys):
    Path("runs.csv").write_text("x,y\n" + rows)
    assert fit() == 1
    assert message in capsys.readouterr().err
