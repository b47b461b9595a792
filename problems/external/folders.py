"""The record that a run leaves in a folder that stays, and the folders that are only held."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

RECORD = "pymoo-hybrid-run.json"


class Held(NamedTuple):
    """The folder of a run that worked or, if it is not `finished`, is under way or was killed."""

    written: int
    folder: Path
    variables: dict[str, Any]
    finished: bool


def write_record(
    folder: Path, variables: Mapping[str, Any], command: Sequence[str] | None, *, held: bool
) -> None:
    """Say what was run. The command is None until the run has ended.

    A folder that is `held` may be deleted once a better design is known.
    """
    record: dict[str, Any] = {"variables": variables, "command": command}
    if held:
        record["held"] = folder.name  # so a folder that someone copied or renamed is theirs
    with suppress(OSError):
        (folder / RECORD).write_text(json.dumps(record, default=str))


def held_folders(runs: Path) -> list[Held]:
    """The folders that runs marked as held, from the oldest."""
    found = []
    for path in runs.glob(f"*/{RECORD}"):
        with suppress(OSError, ValueError, LookupError, TypeError):  # being written, or not ours
            record, folder = json.loads(path.read_text()), path.parent
            if record["held"] == folder.name and not folder.is_symlink():
                facts = dict(record["variables"]), record["command"] is not None
                found.append(Held(path.stat().st_mtime_ns, folder, *facts))
    return sorted(found)
