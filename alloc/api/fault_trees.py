"""The public function that works out a fault tree from an Open-PSA file."""

from pathlib import Path

from alloc.analysis.fault_trees import analyse_tree
from alloc.control import Progress, quiet
from alloc.files.open_psa import read_open_psa
from alloc.results.fault_trees import FaultTree
from alloc.study.types import FilePath


def fault_tree(file: FilePath, *, top: str | None = None, progress: Progress | None = None) -> FaultTree:
    """Return the exact probability of a coherent Open-PSA tree's top event, and the tree as rows of Structure."""
    (progress or quiet)("Working out the tree", 0, None)
    return analyse_tree(*read_open_psa(Path(file)), top)
