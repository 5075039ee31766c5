"""Our `reliability` is a namespace folder, which PyPI's package of that name hides if it lies in another folder."""

from importlib.util import find_spec
from pathlib import Path


def check_engines() -> None:
    found = find_spec("reliability")
    folders = list(found.submodule_search_locations or []) if found else []
    if not any(Path(folder, "markov").is_dir() for folder in folders):
        raise ImportError(
            f'Another package named "reliability" ({found and found.origin}) hides the one that railalloc needs. '
            "Install railalloc with pipx or in a private environment, or install both in the same one."
        )
