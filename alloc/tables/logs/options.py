"""The options that say how to read a log.

`calibrate`, `track` and `monitor` each build one `LogOptions` from their arguments, and the readers take it whole.
A new option is therefore a field here, with any check on it, and no reader's signature changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from alloc.study.problems import InputError
from alloc.study.types import FilePath

DELAY_UNITS = ("minutes", "seconds", "hours", "h:mm", "mm:ss")
ROLES = ("cause", "date", "chargeable", "delay", "start", "end", "count", "id")
"""The parts that a column can play in a log. Each is also the field of `LogOptions` that holds the column's heading."""


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """The user's choices on how to read an incident log, such as which column holds the cause or the delay.

    The fields from `cause` to `id` are column headings, each None if the user named no such column. The constructor
    raises InputError if the choices cannot be used together.
    """

    cause: str | None = None
    date: str | None = None
    chargeable: str | None = None
    delay: str | None = None
    start: str | None = None
    end: str | None = None
    count: str | None = None
    id: str | None = None
    delay_unit: str | None = None
    """The unit of the delays, one of `DELAY_UNITS`, or None to infer the unit from the sheet."""
    sheets: Sequence[str] = ()
    """The names of the sheets to read. If there are none, every sheet that has the columns is read."""
    code_map: FilePath | None = None
    """A file that gives the name for each code in the column of causes, or None to keep the causes as written."""
    encoding: str | None = None
    """The code page of text files that are not Unicode, or None to detect the code page."""

    where: Sequence[str] = ()
    """The conditions, each written COLUMN=VALUE, that a row must meet to be read."""

    def __post_init__(self) -> None:
        if isinstance(self.where, str):
            object.__setattr__(self, "where", (self.where,))
        if isinstance(self.sheets, str):
            object.__setattr__(self, "sheets", (self.sheets,))
        if self.delay_unit is not None and self.delay_unit not in DELAY_UNITS:
            raise InputError(f'delay_unit is "{self.delay_unit}". Choose from: {", ".join(DELAY_UNITS)}.')
        if not self._has_usable_timing():
            raise InputError("Give the delay as --delay (with any --delay-unit), or as --start and --end.")
        if self.count is not None and self.id is not None:
            raise InputError(
                "Give --count where a row has several incidents, or --id where an incident has several rows."
            )

    @property
    def headings(self) -> dict[str, str]:
        """The log's column headings that the user named, by what each column holds, such as the cause or the delay."""
        named = {role: heading for role in ROLES if (heading := getattr(self, role)) is not None}
        if self.date == self.start:  # the start gives the date by itself, and one column cannot have two roles
            named.pop("date", None)
        return named

    def _has_usable_timing(self) -> bool:
        """Return whether the options give the delay as one column, as a start and an end, or not at all."""
        timing = self.headings.keys() & {"delay", "start", "end"}
        return timing in (set(), {"delay"}) or (timing == {"start", "end"} and not self.delay_unit)
