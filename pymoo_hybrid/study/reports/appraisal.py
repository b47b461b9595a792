"""The report on a fit or a structure, kept so that a later report can repeat it without a model."""

import json
from dataclasses import asdict, dataclass, field
from typing import Self

from ...evaluation.identity import fingerprint_digest
from .results import Results

APPRAISAL = "appraisal.json"
_ITS_FILES = "fit-report.txt", "parameters.csv", "correlations.csv", "damage.csv", "governing.csv"


@dataclass
class Appraisal:
    """What more analyses told of the best design. `verdict` is its conclusion, if it has one."""

    text: str = ""
    warnings: list[str] = field(default_factory=list)
    verdict: str = ""

    def write(self, results: Results) -> None:
        """Keep it beside the journal, with a digest of what it is about."""
        text = json.dumps(asdict(self) | {"subject": _subject(results)}, ensure_ascii=False)
        (results.folder / APPRAISAL).write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, results: Results) -> Self:
        """The one that is about these results' answer, or else a warning of any stale files."""
        try:
            stored = json.loads((results.folder / APPRAISAL).read_text(encoding="utf-8"))
            if stored.pop("subject") == _subject(results):
                return cls(**stored)
        except (FileNotFoundError, ValueError, TypeError, KeyError, AttributeError):
            pass
        stale = [name for name in _ITS_FILES if (results.folder / name).exists()]
        if stale and results.is_in_study:
            warning = (
                f"An earlier run wrote {', '.join(stale)}, perhaps of another design, so its "
                "findings and warnings are left out. `pymoo-hybrid run` renews those that still "
                "apply; delete the others."
            )
            return cls(warnings=[warning])
        return cls()


def _subject(results: Results) -> str:
    notes, rows = results.notes, results.best
    views = repr((results.domains, notes.objectives, notes.constraints, notes.series))
    return fingerprint_digest([views, results.designs[rows], results.F[rows]])
