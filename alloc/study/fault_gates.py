"""The gates of a fault tree."""

from typing import NamedTuple


class Gate(NamedTuple):
    """It occurs when so many of its inputs are `failing`."""

    inputs: tuple[str, ...]
    failing: int
