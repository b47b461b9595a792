"""Designs and outputs as text and bytes, exactly and without pickle."""

import json
import re
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np


def to_json(value: Any) -> str:
    """Anything that JSON has no form for becomes its text."""
    return json.dumps(value, default=_plain, separators=(",", ":"))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return getattr(value, "__qualname__", None) or str(value)


def without_addresses(text: str) -> str:
    """The text of an object without its place in memory, which differs from run to run."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def encode_design(x: Any) -> str:
    """A JSON list or, for named variables, an object."""
    return to_json(dict(sorted(x.items(), key=str)) if isinstance(x, Mapping) else x)


def decode_design(text: str) -> Any:
    x = json.loads(text)
    if isinstance(x, list):
        return np.array(x)
    return {name: tuple(value) if isinstance(value, list) else value for name, value in x.items()}


def encode_outputs(outputs: Mapping[str, Any]) -> bytes:
    """A line of JSON that lists the outputs, and then their numbers, deflated."""
    contents: dict[str, Any] = {}
    numbers = []
    for name, value in outputs.items():
        if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufc":
            contents[name] = {"dtype": value.dtype.str, "shape": value.shape}
            numbers.append(value.tobytes())
        else:
            contents[name] = {"value": value}
    return to_json(contents).encode() + b"\n" + zlib.compress(b"".join(numbers), level=1)


def decode_outputs(blob: bytes) -> dict[str, Any]:
    line, _, deflated = blob.partition(b"\n")
    numbers, offset, outputs = zlib.decompress(deflated), 0, {}
    for name, entry in json.loads(line).items():
        if "value" in entry:
            outputs[name] = entry["value"]
            continue
        array = np.frombuffer(numbers, entry["dtype"], int(np.prod(entry["shape"])), offset)
        outputs[name] = array.reshape(entry["shape"]).copy()[()]
        offset += array.nbytes
    return outputs
