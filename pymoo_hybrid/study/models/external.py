"""A program that a study runs."""

import difflib
from itertools import product
from pathlib import Path
from typing import Any

from problems.external import ExternalModel, FromJSON, FromRegex, FromTable

from ...evaluation.identity import fingerprint_digest
from ..file.document import Section
from ..file.variables import StudyVariables
from .notes import READER

_READERS: dict[str, tuple[Any, tuple[type, ...], tuple[str, ...]]] = {
    "json": (FromJSON, (str, list), ()),
    "column": (FromTable, (str, int), ("after", "block")),
    "regex": (FromRegex, (str,), ()),
}
_KEEP = ("failed", "best", "all", "none")
_OPTIONS: dict[str, tuple[type, ...]] = {
    "templates": (str, list, dict),
    "files": (str, list, dict),
    "keep": (str,),
    "delimiters": (list,),
}


def read_external_model(
    section: Section,
    variables: StudyVariables,
    fixed: list[dict[str, Any]],
    needed: list[str],
    runs: Path,
    timeout: Any,
) -> ExternalModel:
    """Check the command, its files and its placeholders, without running it.

    `fixed` has the further placeholders' values for each run that a design takes.
    """
    section.allow("command", "outputs", "derive", *_OPTIONS)
    if isinstance(section.get("command", list, str), str):
        message = 'No shell is used, so give a list of arguments: ["solver", "input.dat"].'
        raise section.error(message, "command")
    outputs = section.section("outputs")
    for name in needed:
        if name not in outputs:
            for misspelt in difflib.get_close_matches(name, set(outputs) - set(needed), n=1):
                raise outputs.error(f"Unknown key {misspelt!r}. Did you mean {name!r}?", misspelt)
            raise outputs.error(f'Say how to read {name!r}, as in `{name} = {{ json = "key" }}`.')
    readers = {name: _reader(outputs.section(name)) for name in dict.fromkeys([*needed, *outputs])}
    options = {key: section.get(key, *kinds) for key, kinds in _OPTIONS.items() if key in section}
    if options.get("keep") == "best":
        options["keep"] = "failed"  # only a run's journal tells which others are to stay
    elif options.get("keep", "failed") not in _KEEP:
        raise section.error(f"It must be one of {', '.join(_KEEP)}.", "keep")
    with section.blamed():
        model = ExternalModel(
            section.get("command", list),
            [*variables.names, *fixed[0]],
            outputs=readers,
            folder=runs,
            timeout=timeout,
            base=section.folder,
            **options,
        )
        for design, inputs in product(variables.extremes(), fixed):
            model.inputs.check(design | inputs)
    model.optional = readers.keys() - set(needed)
    return model


def parts_of(model: ExternalModel) -> dict[str, str]:
    """A digest of each part, by the words for it. The program itself may be moved or rebuilt."""
    fingerprint, installed = model.fingerprint, model.fingerprint_parts
    parts = {name: fingerprint[name] for name in ("command", "templates", "files")}
    parts["script"] = installed.get("script contents")
    parts |= {READER + name: reader for name, reader in fingerprint["outputs"]}
    return {name: fingerprint_digest(part) for name, part in parts.items()}


def _reader(entry: Section) -> Any:
    entry.allow(*_READERS, "file", "pick", "after", "block")
    ways = [key for key in _READERS if key in entry]
    if len(ways) != 1:
        raise entry.error(f"Give exactly one of: {', '.join(_READERS)}.")
    way = ways[0]
    reader, kinds, extras = _READERS[way]
    entry.allow(way, "file", "pick", *extras)
    with entry.blamed():
        given = {key: (str, int) if key == "block" else (str,) for key in entry if key != way}
        options = {key: entry.get(key, *types) for key, types in given.items()}
        return reader(entry.get(way, *kinds), **options)
