"""Results as pandas tables, and as tables in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

NOTEBOOK_ROWS = 60


class Tabular(ABC):
    """The base class of results that convert to a pandas table, and that a Jupyter notebook displays as that table."""

    @abstractmethod
    def to_frame(self) -> "pandas.DataFrame":
        """Return the result's main table."""

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(max_rows=NOTEBOOK_ROWS, na_rep="")


def frame(rows: Iterable[Any], without: Iterable[str] = ()) -> "pandas.DataFrame":
    """Return a pandas table of `rows`, which are dataclasses or mappings, leaving out the columns in `without`."""
    import pandas

    table = pandas.DataFrame([row if isinstance(row, Mapping) else vars(row) for row in rows])
    return table.drop(columns=list(without), errors="ignore")
