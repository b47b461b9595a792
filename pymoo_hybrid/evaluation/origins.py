"""Whose code a module is: the user's, or a library's."""

import sys
import sysconfig
from functools import cache
from pathlib import Path

_OUR_ROOT = Path(__file__).resolve().parents[2]
_OUR_FOLDERS = [_OUR_ROOT / name for name in ("pymoo_hybrid", "problems", "surrogates")]
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()


def is_users(module: str | None) -> bool:
    """Whether a module is a script, a notebook, or a file that is not installed."""
    if module == "__main__" or module not in sys.modules:
        return True
    file = getattr(sys.modules[module], "__dict__", {}).get("__file__")
    return isinstance(file, str) and not is_installed(file)


@cache
def is_installed(file: str) -> bool:
    """Whether a file is part of Python, of an installed package, or of ours."""
    path = Path(file).resolve()
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or any(
        path.is_relative_to(folder) for folder in [_STANDARD_LIBRARY, *_OUR_FOLDERS]
    )
