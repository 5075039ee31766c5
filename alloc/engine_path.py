"""Checks that `import reliability` finds railalloc's own package, and not PyPI's of the same name.

railalloc's is a namespace package, so PyPI's takes precedence if the two are installed in different folders.
"""

from importlib.util import find_spec
from pathlib import Path


def check_engines() -> None:
    """Raise ImportError if another package named `reliability` hides the one that railalloc needs."""
    found = find_spec("reliability")
    folders = list(found.submodule_search_locations or []) if found else []
    if not any(Path(folder, "markov").is_dir() for folder in folders):
        raise ImportError(
            f'Another package named "reliability" ({found and found.origin}) hides the one that railalloc needs. '
            "Install railalloc with pipx or in a private environment, or install both in the same one."
        )
