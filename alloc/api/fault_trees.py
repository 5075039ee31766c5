"""The public function that works out a fault tree from an Open-PSA file."""

from collections.abc import Iterable
from dataclasses import replace

from alloc.analysis.fault_trees import analyse_tree
from alloc.control import Progress, quiet
from alloc.files.open_psa import read_open_psa
from alloc.files.paths import as_paths
from alloc.results.fault_trees import FaultTree
from alloc.study.problems import InputError
from alloc.study.types import FilePath


def fault_tree(
    file: FilePath | Iterable[FilePath], *, top: str | None = None, progress: Progress | None = None
) -> FaultTree:
    """Read a coherent fault tree in the Open-PSA format, and return the exact probability of its top event.

    The result also has the tree as rows for a study's Structure sheet, which lists the system's groups and components.
    `file` may be several files that make up one model.
    """
    (progress or quiet)("Working out the tree", 0, None)
    if not (paths := as_paths(file)):
        raise InputError("Give at least one file.")
    gates, probabilities, warnings = read_open_psa(list({path.resolve(): path for path in paths}.values()))
    found = analyse_tree(gates, probabilities, top)
    return replace(found, warnings=(*warnings, *found.warnings))
