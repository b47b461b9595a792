"""The record that a run leaves in a folder that stays, and the folders that are only held."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

RECORD = "pymoo-hybrid-run.json"


def write_record(
    folder: Path, variables: Mapping[str, Any], command: Sequence[str], *, held: bool
) -> None:
    """Say what was run. A folder that is `held` may be deleted once a better design is known."""
    record: dict[str, Any] = {"variables": variables, "command": command}
    if held:
        record["held"] = folder.name  # so a folder that someone copied or renamed is theirs
    with suppress(OSError):
        (folder / RECORD).write_text(json.dumps(record, default=str))


def held_folders(runs: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each folder that a finished run marked as held, with its variables, from the oldest."""
    found = []
    for path in runs.glob(f"*/{RECORD}"):
        with suppress(OSError, ValueError, LookupError, TypeError):  # being written, or not ours
            record = json.loads(path.read_text())
            if record["held"] == path.parent.name and not path.parent.is_symlink():
                found.append((path.stat().st_mtime_ns, path.parent, dict(record["variables"])))
    return ((folder, variables) for _, folder, variables in sorted(found))
