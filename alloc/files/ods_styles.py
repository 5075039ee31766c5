"""Reads OpenDocument's cell styles, and translates each number style into an Excel format code."""

import math
import re
from xml.etree.ElementTree import Element

STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
NUMBER_STYLES = tuple(f"{NUMBER}{kind}-style" for kind in ("number", "currency", "percentage", "time", "text"))
"""The tags of number styles. The text style is one, because formats such as Accounting are stored under it."""
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
CLOCK_PARTS = {NUMBER + "hours": "h", NUMBER + "minutes": "mm", NUMBER + "seconds": "ss"}
MOST_ANCESTORS = 20
MOST_DIGITS = 30


class Styles:
    """The styles of one spreadsheet, looked up by name for number formats, strike-through and hidden sheets."""

    def __init__(self) -> None:
        self._codes: dict[str, str] = {}
        """The Excel format code of each number style."""
        self._if_positive: dict[str, str] = {}
        """The name of the style that a number style uses for positive numbers, where it has a separate one."""
        self._cell_styles: dict[str, tuple[str | None, str | None]] = {}
        """The names of the number style and of the parent style, for each cell style."""
        self._struck: set[str | None] = set()
        self._raised: set[str | None] = set()
        self._hiding: set[str | None] = set()

    def add(self, element: Element) -> None:
        """Record an element of styles.xml or content.xml if it defines a style, and ignore any other element."""
        if element.tag == STYLE + "style":
            own = element.get(STYLE + "data-style-name"), element.get(STYLE + "parent-style-name")
            self._cell_styles[element.get(STYLE + "name", "")] = own
            if any(part.get(STYLE + "text-line-through-style", "none") != "none" for part in element):
                self._struck.add(element.get(STYLE + "name"))
            if any(re.match(r"super|[1-9]", part.get(STYLE + "text-position", "")) for part in element):
                self._raised.add(element.get(STYLE + "name"))
            if any(part.get(TABLE + "display") == "false" for part in element):
                self._hiding.add(element.get(STYLE + "name"))
        elif element.tag in NUMBER_STYLES:
            name, is_percentage = element.get(STYLE + "name", ""), element.tag == NUMBER + "percentage-style"
            self._codes[name] = "".join(_code(part, is_percentage) for part in element)
            for branch in element.findall(STYLE + "map"):
                if branch.get(STYLE + "condition") in ("value()>=0", "value()>0"):
                    self._if_positive[name] = branch.get(STYLE + "apply-style-name", "")

    def is_struck(self, cell_style: str | None) -> bool:
        """Return whether a cell style, or its parent, strikes text through."""
        return cell_style in self._struck or self._cell_styles.get(cell_style or "", (None, None))[1] in self._struck

    def is_raised(self, text_style: str | None) -> bool:
        return text_style is not None and text_style in self._raised

    def hides_sheet(self, table_style: str | None) -> bool:
        return table_style in self._hiding

    def number_format(self, cell_style: str | None) -> str:
        """Return the Excel code for positive numbers in a cell style or its nearest ancestor with one, or else ""."""
        for _ in range(MOST_ANCESTORS):
            number_style, cell_style = self._cell_styles.get(cell_style or "", (None, None))
            if number_style or not cell_style:
                break
        return self._codes.get(self._if_positive.get(number_style or "", number_style or ""), "")


def _code(part: Element, is_percentage: bool) -> str:
    """Translate one child element of a number style into its piece of an Excel format code."""
    text = (part.text or "").replace('"', "")
    if part.tag == NUMBER + "currency-symbol":
        return f"[${text}]"
    if part.tag == NUMBER + "text":
        return "%" if is_percentage and text.strip() == "%" else f'"{text}"'
    if part.tag == NUMBER + "scientific-number":
        return "0E+00"
    if part.tag != NUMBER + "number":
        return CLOCK_PARTS.get(part.tag, "")
    digits = "0" * min(int(part.get(NUMBER + "min-integer-digits", 1)), MOST_DIGITS) or "#"
    grouping = "#,##" if part.get(NUMBER + "grouping") == "true" else ""
    decimals = ".0" if int(part.get(NUMBER + "decimal-places", 0)) else ""
    thousands = round(math.log(max(1.0, float(part.get(NUMBER + "display-factor", 1))), 1000))
    return grouping + digits + decimals + "," * thousands
