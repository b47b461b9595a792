import pytest

from pymoo_hybrid.study.cli import main
from pymoo_hybrid.study.commands import report


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command and returns what it printed. Plots are slow, so few tests draw them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(report, "figures", lambda results: [])

    def cli(*arguments, status=0):
        found, printed = main(arguments), capsys.readouterr()
        assert found == status, printed.err
        return printed.out + printed.err

    return cli
