"""What a run knows and its journal does not, kept for the reports that are written later."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

REMARKS = "remarks.json"


@dataclass
class Remarks:
    """A run's warnings and notes.

    `estimate` is the answer for a noisy model: the numbers of its `evaluations`, and a row for
    each in `F`, the estimated objectives as pymoo minimises them, and in `std`, their errors.
    `n_records` is the length of the journal that all this is about.
    """

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    estimate: dict[str, Any] | None = None
    n_records: int = 0

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        text = json.dumps(asdict(self), ensure_ascii=False, default=lambda array: array.tolist())
        (folder / REMARKS).write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, folder: Path, n_records: int) -> Self:
        """Empty if there are none, or if they are about a journal of another length."""
        path = folder / REMARKS
        try:
            remarks = cls(**json.loads(path.read_text(encoding="utf-8")))
        except FileNotFoundError:
            return cls(n_records=n_records)
        except (ValueError, TypeError):
            damaged = f"{REMARKS} is damaged, so the run's own warnings are missing. Run it again."
            return cls([damaged], n_records=n_records)
        return remarks if remarks.n_records == n_records else cls(n_records=n_records)
