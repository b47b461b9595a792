"""The model of a study that has none."""

from collections.abc import Callable
from typing import Any

from ..file.document import StudyError

NO_MODEL = (
    "The study has no [model]. Give it one, or evaluate its designs by hand with "
    "`pymoo-hybrid ask` and `pymoo-hybrid tell`."
)


class ByHand:
    """It stands for a laboratory, or a solver that we cannot start."""

    fingerprint = "by hand"

    @property
    def parts(self) -> dict[str, str]:
        return {"kind": self.fingerprint}

    def run(self, x: dict[str, Any], /, *, then: Callable[[Any], Any]) -> Any:
        raise StudyError(NO_MODEL)
