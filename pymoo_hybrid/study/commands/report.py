"""Write tables and plots from a journal, during its run or after it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...evaluation import Journal
from ...tables import write_table
from ..definition import JOURNAL, journal_of
from ..reports.plots import figures
from ..reports.results import Results


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path",
        nargs="?",
        type=Path,
        default=Path("study.toml"),
        help="a journal, its folder, or its study (default: study.toml)",
    )
    parser.add_argument("--output", type=Path, help="the folder to write to")


def execute(arguments: Namespace) -> None:
    path: Path = arguments.path
    if (path / "study.toml").is_file() and not (path / JOURNAL).exists():
        path /= "study.toml"
    if path.is_dir():
        path /= JOURNAL
    elif path.suffix.lower() == ".toml":
        path = journal_of(path)
    # Only a study's own folder is ours to write in.
    beside = path.parent if path.name == JOURNAL else path.parent / f"{path.stem}-report"
    write_report(Results(Journal(path)), arguments.output or beside)


def write_report(results: Results, folder: Path) -> None:
    """Print the summary, and write it with the tables and plots."""
    summary = results.summary()
    print(summary)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "summary.txt").write_text(summary + "\n", encoding="utf-8")
    write_table(results.table, folder / "evaluations.csv")
    write_table(results.table.iloc[results.best], folder / "best.csv")
    for name, figure in figures(results):
        figure.savefig(folder / f"{name}.png", dpi=120)
    print(f"Tables and plots are in {folder}")
