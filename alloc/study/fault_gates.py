"""The gates of a fault tree."""

from typing import NamedTuple


class Gate(NamedTuple):
    """A gate of a fault tree, whose event occurs when at least `failing` of the events in `inputs` have occurred."""

    inputs: tuple[str, ...]
    failing: int
