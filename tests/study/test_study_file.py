"""Reading a study: what it means, and how its faults are told."""

import codecs
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.algorithm import Algorithm

import pymoo_hybrid
from pymoo_hybrid.study.definition import load_study
from pymoo_hybrid.study.file.document import StudyError, read_document

STUDY = """title = "Träger, 20 °C"
[variables]
a = [0, 3]
b = { lower = 1, upper = 2 }
[objectives]
cost = "minimise"
[model]
python = "model.py:f"
[run]
budget = 10
"""
PYTHON = 'python = "model.py:f"'
OUTPUTS = '\noutputs = { cost = { json = "cost" } }'


@pytest.fixture
def load(tmp_path):
    (tmp_path / "model.py").write_text("def f(a, b):\n    return a + b\n")
    (tmp_path / "broken.py").write_text("\nimport no_such_module\n")
    (tmp_path / "in.tpl").write_text("{{a}} {{b}} {{c}}")
    (tmp_path / "data.csv").write_text("time,force\n1,2\n2,3\n")
    (tmp_path / "solver").touch(mode=0o755)

    def load(content):
        (tmp_path / "s.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_study(tmp_path / "s.toml")

    return load


def test_a_version_1_study_keeps_its_meaning(tmp_path):
    path = shutil.copy(Path(__file__).parent / "data" / "study-v1.toml", tmp_path)
    (tmp_path / "model.py").write_text(
        "def beam(width, depth, length, ribs, grade, load):\n"
        "    mass = width * depth * length + ribs + {'S235': 0, 'S355': 100}[grade]\n"
        "    return dict(mass=mass, stiffness=depth**3, stress=[load / depth, -load / 3])\n"
    )
    study = load_study(Path(path))
    design = study.problem.trial()
    assert design == {"width": 2.25, "depth": 2, "length": 3, "ribs": 3, "grade": "S235"}
    F, G = study.problem.evaluate([design])
    assert F.tolist() == [[16.5, -8]]
    assert G.tolist() == [[-0.4, -0.1]]
    assert (type(study.algorithm), study.algorithm.seed) == (pymoo_hybrid.MOHO, 3)
    assert (study.settings.budget, study.settings.retries) == (16, 1)
    assert study.journal == tmp_path / "kept" / "journal.sqlite"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_study_opens_however_it_was_saved(load, encoding, line_end):
    study = load(STUDY.replace("\n", line_end).encode(encoding))
    assert study.notes.title == "Träger, 20 °C"
    assert study.problem.xu.tolist() == [3, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("budget", "budjet", r"line 10, at run.budjet: .* Did you mean 'budget'"),
        ("[objectives]", "[objective]", r"line 5, .* Did you mean 'objectives'"),
        ("upper", "uper", r"line 4, at variables.b.uper: .* Did you mean 'upper'"),
        ("minimise", "minimse", "Did you mean 'minimise'"),
        ("title", "version = 2\nnovelty = 1\ntitle", "Upgrade pymoo-hybrid"),
        ("= 10", "= 0", "at least 1"),
        ("= 10", '= "10"', "Expected a whole number"),
        ("budget = 10", "", "'budget' is missing"),
        ("= 10", "=\u00a010", "line 10.*no-break"),
        ("= 10", "= 1,5", "decimal point"),
        ('"minimise"', "\u201cminimise\u201d", "straight quotes"),
        ("[0, 3]", "[3, 0]", "in order"),
        ("[0, 3]", "[0, inf]", "finite"),
        ("[0, 3]", "[0, 3", "not valid TOML"),
        ("upper = 2", "upper = 2, start = 5", "outside the bounds"),
        ("model.py", r"C:\Users\model.py", "single quotes"),
        ("model.py", "absent.py", "no file .*absent.py"),
        ("model.py", "broken.py", r"no_such_module.*broken.py, line 2"),
        (":f", ":g", "no function 'g'"),
        ("a = ", "c = ", "cannot be called with c, b"),
        ('cost = "minimise"', "", "nothing to optimise"),
        (PYTHON, "", "exactly one of"),
        (PYTHON, 'command = "solver in"', "No shell"),
        (PYTHON, f'command = ["no-such-solver", "{{{{a}}}}", "{{{{b}}}}"]{OUTPUTS}', "no-such-sol"),
        (PYTHON, f'command = ["./solver"]\ntemplates = "in.tpl"{OUTPUTS}', r"\bc\b"),
        (PYTHON, 'command = ["./solver"]', "how to read 'cost'"),
        ("[run]", '[algorithm]\nname = "HFSH"\n[run]', "algorithm.name: .* Did you mean 'HF"),
        ("[run]", "[algorithm.options]\nbatchsize = 9\n[run]", "Did you mean 'batch_size'"),
        ("[run]", '[measured]\nfile = "data.csv"\ncolumns = "forse"\n[run]', "'force'"),
    ],
)
def test_a_fault_is_named_before_any_evaluation(load, tmp_path, old, new, message):
    with pytest.raises(StudyError, match=message):
        load(STUDY.replace(old, new))
    assert not (tmp_path / "s-results").exists()


def test_an_encoding_is_never_guessed_silently(load, capsys):
    load(STUDY.encode("cp1252"))
    assert "read as Windows-1252" in capsys.readouterr().err
    with pytest.raises(StudyError, match="Save it as UTF-8"):
        load(STUDY.encode() + b"# \xe9")


def test_every_exported_algorithm_can_be_named(load):
    exports = [getattr(pymoo_hybrid, name) for name in pymoo_hybrid.__all__]
    kinds = [kind for kind in exports if isinstance(kind, type) and issubclass(kind, Algorithm)]
    assert kinds
    for kind in kinds:
        study = load(f'{STUDY}[algorithm]\nname = "{kind.__name__.lower()}"')
        assert type(study.algorithm) is kind


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ('builtin = "Truss20"', "Did you mean 'Truss200'"),
        ('builtin = "zdt1"\noptions = { nvar = 3 }', "Did you mean 'n_var'"),
        ('builtin = "zdt1"\n[variables]\na = [0, 1]', "its own variables"),
    ],
)
def test_faults_in_a_built_in_model(load, model, message):
    with pytest.raises(StudyError, match=message):
        load(f"run.budget = 5\n[model]\n{model}")


@given(
    start=st.sampled_from([b"", codecs.BOM_UTF8, codecs.BOM_UTF16_LE, b"a = "]), rest=st.binary()
)
def test_any_bytes_give_a_table_or_an_error_that_names_the_file(tmp_path_factory, start, rest):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    path.write_bytes(start + rest)
    try:
        outcome = read_document(path).values
    except StudyError as error:
        outcome = str(error)
    assert isinstance(outcome, dict) or "any.toml" in outcome
