"""Finds free text in and around a table of suppliers' offers that changes what the prices mean.

Such text belongs to no recognised column. It gives a quantity or a pack size, says that prices include tax or that a
row is not a valid bid, or states a commercial term such as a discount.
"""

import re
from collections.abc import Iterable, Iterator

from alloc.files.cells import Cell, Formatted, Grid, Unreadable, cell_text
from alloc.study.query_kinds import NOT_A_BIDDER, PACK, QUANTITY, TERM, UNIT_OF_SALE, WITH_TAX
from alloc.study.types import Remark
from alloc.tables.columns import Kind
from alloc.tables.figures.number_formats import shown_by
from alloc.tables.figures.values import figure_of
from alloc.tables.layout import Layout
from alloc.tables.surroundings import CURRENCY, REMARK_HEADING, UNIT_HEADING, Rows

QUANTITY_HEADING = re.compile(
    r"(?i)(\w+ )?(qty|quant\w*|no\.? off|(no\.?|number) of (units|items)|units|pcs|menge|anzahl|cantidad|aantal"
    r"|数量|數量)\W*(offered|bid|required)?\W*"
)
PACK_HEADING = re.compile(
    r"(?i)(pack|box|lot|set)\W*(size|qty|quantity|of)|(price|priced|sold) ?(per|by|unit)|per|pack"
)
SIZE_OF = {"pair": 2, "pairs": 2, "pr": 2, "dozen": 12, "doz": 12, "hundred": 100, "thousand": 1000}
PACKS = r"(?:pack|packet|box|set|kit|lot|carton|bundle|pallet|batch)"
PACK_SIZE = re.compile(rf"(?i)\b{PACKS}s?\W*(?:of|/|x)?\W*(\d+)\b|\b(\d+)(?:(?: \w+)? ?(?:per |/ ?){PACKS}|[- ]pack)\b")
PRICED_BY = re.compile(rf"(?i)\b(?:per|each|(?:sold|priced|supplied) (?:by|in|as)(?: the| a)?) ({'|'.join(SIZE_OF)})\b")
ONE_ITEM = re.compile(r"(?i)(per |1 ?)?(each|ea|pc|pcs|pce|pieces?|nr|no|items?|units?|u|st|stk|stück|1)\.?")
TAX = r"(?:vat|gst|tax(?:es)?|mwst|ust|tva|iva|btw)"
TAX_INCLUDED = re.compile(
    rf"(?i)(?<!not )\b(?:inc|inkl|incl\w*|with)\b\W*(?:of |all )?(?:[\d.,]+ ?% ?)?{TAX}\b"
    rf"|\b{TAX}\W*(?:(?:at|of) )?(?:[\d.,]+ ?%\W*)?(?:is |are )?incl|\b(?:ttc|brutto|gross price)\b|含[稅税]|税込"
)
TAX_LEFT_OUT = re.compile(rf"(?i)\b{TAX}\b")
TAX_HEADING = re.compile(rf"(?i){TAX}\W*(incl\w*|basis|status)?\W*|(price )?incl\w*\W+{TAX}\W*")
OUT_OF_THE_RUNNING = (
    r"withdrawn?|withdrew|disqualified|rejected|non.?(?:compliant|responsive|conforming)|not (?:compliant|responsive)"
    r"|superseded|void|cancell?ed|expired|ineligible|debarred|late (?:bid|tender|submission)|received late"
    r"|zurückgezogen"
)
WITHDRAWN = re.compile(
    rf"(?i)\b(?:{OUT_OF_THE_RUNNING})\b|^\W*(?:excluded|invalid|late|obsolete)\W*$|\b(?:bid|offer) excluded"
)
ONLY_SUPPOSED = re.compile(r"(?i)\b(may|if|unless|until|will|shall|would|can|not be|from service)\b")
ADMITTED_HEADING = re.compile(r"(?i)(technically )?(complian\w*|responsive|valid|eligible|accepted|qualified)\W*")
YES, NO = re.compile(r"(?i)y|yes|x|true|ja|oui|✓|incl\w*\.?"), re.compile(r"(?i)n|no|false|nein|non|fail\w*")
NO_BIDDERS_NAME = re.compile(
    r"(?i)([\W\d]|\b(s|the|our|of|for|own|engineers?|owners?|clients?|agency|buyers?|employers?|consultants?|pre|tender"
    r"|independent|internal|cost|costs|price|prices|bid|bids|all|min|max|minimum|maximum|unit|grand|line|total|old|new"
    r"|estimated?|budget|budgeted|average|avg|mean|median|lowest|highest|low|high|difference|previous|annual|year|last"
    r"|spares?|optional|requirements?|required|specification|spec|specified|target|benchmark|reference|baseline|should"
    r"|allowance)\b)+"
)
"""A name that is made only of words for an estimate, a statistic or a requirement, and so is no firm's."""
MAY_BE_NO_BIDDER = re.compile(r"(?i)\b(estimate|average|requirement|benchmark)\b")
PERCENTAGE = re.compile(r"(?i)(\d+(?:[.,]\d+)?) ?(?:%|per ?cent)")
AMOUNT = r"(?!1[ ,.']?000\b(?![ ,.']\d)|0)\d"
"""The start of a sum of money. 1,000 and 000 beside a currency are scales, which are checked elsewhere."""
SUM_OF_MONEY = re.compile(
    rf"(?:{CURRENCY.pattern}) ?{AMOUNT}|(?<![\w.,'/-]){AMOUNT}[\d,.']*(?<!^1000) ?[kKmM]? ?(?:{CURRENCY.pattern})"
)
TERM_WORDS = re.compile(
    r"(?i)discount|rebate|surcharge|rabatt|remise|one.?off|non.?recurring|\bnre\b|minimum order|\bmoq\b|conditional"
    r"|only (if|when|with|together)|subject to|provided that|\bexclud\w+|\bexcl\b|not included|\bextra\b|escalat"
    r"|indexed|at additional|charged separately"
)
LONGEST_TEXT = 2_000


def row_remarks(grid: Grid, layout: Layout, rows: Rows) -> dict[int, list[Remark]]:
    """Return the notes on quantity, pack size, tax, terms or withdrawal in each row of quotes, by row number.

    Rows with no such note are left out, as are columns that the Headings sheet says to ignore.
    """
    width = max((len(row) for _, row in rows), default=0)
    unused = [index for index in range(width) if index not in layout.headings and index not in layout.answered]
    names = [layout.columns[name] for name in layout.table.quotes or () if name in layout.columns]
    found: dict[int, list[Remark]] = {}
    for index in (*unused, *names):
        heading, judged = layout.texts.get(index, ""), dict[Cell, list[Remark]]()
        for origin, row in rows:
            if index >= len(row) or (cell := row[index]) is None:
                continue
            if cell not in judged:
                is_bidder = index == layout.columns.get("supplier", names[0] if names else None)
                judged[cell] = list(_of_name(cell_text(cell), is_bidder) if index in names else _of_cell(heading, cell))
            for remark in judged[cell]:
                found.setdefault(origin.row, []).append(remark._replace(source=f"{grid.file} {origin.cell(index)}"))
    return found


def table_remarks(grid: Grid, layout: Layout, rows: Rows, bidder: str | None) -> list[Remark]:
    """Return the notes on tax, pack size, terms or withdrawal that apply to a whole table of quotes.

    They come from the table's headings, its titles, its footnotes and its bidder's name.
    """
    data, source = {origin.row for origin, _ in rows}, f"{grid.file} {grid.origin(layout.row).cell(min(layout.texts))}"
    found = [each._replace(source=source) for each in _of_name(bidder or "", is_bidder=True)]
    for index, heading in layout.numeric.items():
        answer, under = layout.answered.get(index), cell_text(grid.at(layout.last_row, index))
        text = " ".join(dict.fromkeys([layout.texts[index], under, answer.unit if answer else ""])).strip()
        if heading.column.name in ("lcc", "capital_cost") and heading.column.kind == Kind.MONEY:
            found += (
                each._replace(source=f"{grid.file} {grid.origin(layout.row).cell(index)}") for each in _of_tax(text)
            )
    around = (number for number in grid.rows if number not in data and not layout.row <= number <= layout.last_row)
    return found + list(text_remarks(grid, (number for number in around if grid.rows[number] != grid.rows[layout.row])))


def text_remarks(grid: Grid, numbers: Iterable[int]) -> Iterator[Remark]:
    """Yield the notes on tax, pack size, terms or withdrawal in these rows of a sheet, taking each row as one text."""
    for number in numbers:
        cells = [(index, cell) for index, cell in enumerate(grid.rows[number]) if cell is not None]
        text = " ".join(as_shown(cell) for _, cell in cells)
        is_a_total = len(cells) > 1 and re.match(r"(?i)\W*((sub|grand)\W?)?totals?\b(?!.*(after|less|discount))", text)
        if not is_a_total and any(type(cell) is str for _, cell in cells):
            source = f"{grid.file} {grid.origin(number).cell(cells[0][0])}"
            yield from (each._replace(source=source) for each in _of_text(text))


def as_shown(cell: Cell) -> str:
    """Return a cell as text, with thousands set apart and with the percent sign that its format shows."""
    if isinstance(cell, Formatted) and "%" in cell.number_format:
        return f"{cell.value * 100:.12g}%"
    value = cell.value if isinstance(cell, Formatted) else cell
    return f"{value:,.12g}" if type(value) in (int, float) else cell_text(cell)


def as_typed(cell: Cell) -> str:
    """Return a cell as text that would be read as the same value: with any unit that its number format shows."""
    if isinstance(cell, Unreadable):
        return "(error)"
    shown = shown_by(cell.number_format) if isinstance(cell, Formatted) and "%" not in cell.number_format else None
    return f"{as_shown(cell)} {(shown.unit or shown.currency or '') if shown else ''}".strip()


def _of_name(name: str, is_bidder: bool) -> Iterator[Remark]:
    """Yield a remark that a row may not be a real bid, if its name reads like "Acme (withdrawn)" or "Our estimate".

    `is_bidder` says that `name` is a supplier's name, and not a product's.
    """
    has_words = any(map(str.isalpha, name))
    is_no_firm = has_words and len(name) > 2 and (NO_BIDDERS_NAME.fullmatch(name) or MAY_BE_NO_BIDDER.search(name))
    is_no_firm = is_no_firm and re.search(
        r"(?i)estimat|budget|average|avg|mean|median|est\b|requir|spec|target|benchm|should|refer|baseline|allowance",
        name,
    )
    if WITHDRAWN.search(name) or (is_no_firm and (is_bidder or MAY_BE_NO_BIDDER.search(name))):
        yield Remark(NOT_A_BIDDER, name)


def _of_cell(heading: str, cell: Cell) -> Iterator[Remark]:
    """Yield what one cell of a bid says about quantity, pack size, tax, commercial terms or a withdrawn offer.

    The cell is in a column, headed `heading`, that is not otherwise read as data.
    """
    text, figure = as_shown(cell), figure_of(cell)
    labelled = f"{heading}: {text}" if heading and not REMARK_HEADING.fullmatch(heading) else text
    if figure is not None and PACK_HEADING.fullmatch(heading):
        yield from [Remark(PACK, labelled, figure=figure)] if figure > 1 else []
    elif figure is not None and QUANTITY_HEADING.fullmatch(heading):
        yield Remark(QUANTITY, labelled, figure=figure)
    elif (UNIT_HEADING.fullmatch(heading) and "basis" not in heading.casefold()) or PACK_HEADING.fullmatch(heading):
        size = (
            SIZE_OF.get(text.casefold().removeprefix("per "))
            or _pack_size(text)
            or figure_of(text.removeprefix("per "))
        )
        if not ONE_ITEM.fullmatch(text):
            yield Remark(PACK if size else UNIT_OF_SALE, f"{heading}: {text}", figure=size)
    elif TAX_HEADING.fullmatch(heading) and YES.fullmatch(text) and "incl" in labelled.casefold():
        yield Remark(WITH_TAX, labelled)
    elif (WITHDRAWN.search(heading) and YES.fullmatch(text)) or (
        ADMITTED_HEADING.fullmatch(heading) and NO.fullmatch(text)
    ):
        yield Remark(NOT_A_BIDDER, labelled)
    elif figure is None:
        yield from (each._replace(text=labelled) for each in _of_text(text))
    elif figure and TERM_WORDS.search(heading) and not TAX_LEFT_OUT.search(heading):
        yield Remark(TERM, labelled)


def _of_text(text: str) -> Iterator[Remark]:
    """Yield what a text says about a bid's withdrawal, included tax, pack size or terms such as a discount.

    A sentence that only says how tax is treated does not count as a term.
    """
    start = text[:LONGEST_TEXT]
    sentences = re.split(r"(?<=[a-z]{4}[.;])\s+|\n", start)
    if any(WITHDRAWN.search(each) and not ONLY_SUPPOSED.search(each) for each in sentences):
        yield Remark(NOT_A_BIDDER, text)
    yield from _of_tax(text)
    by_word = PRICED_BY.search(start)
    if size := (SIZE_OF[by_word[1].casefold()] if by_word else _pack_size(start)):
        yield Remark(PACK, text, figure=size)
    for sentence in sentences:
        if TAX_LEFT_OUT.search(sentence) and not re.search(r"(?i)discount|rebate|one.?off|\band\b|,\D", sentence):
            continue
        if PERCENTAGE.search(sentence) or SUM_OF_MONEY.search(sentence) or TERM_WORDS.search(sentence):
            yield Remark(TERM, text)
            return


def _of_tax(text: str) -> Iterator[Remark]:
    """Yield a WITH_TAX note if the text says that prices include tax, with the tax rate if it gives one."""
    if TAX_INCLUDED.search(text[:LONGEST_TEXT]):
        rate = PERCENTAGE.search(text[:LONGEST_TEXT])
        yield Remark(WITH_TAX, text, figure=float(rate[1].replace(",", ".")) / 100 if rate else None)


def _pack_size(text: str) -> int | None:
    """Return the number of pieces in text such as "pack of 4" or "4 per box", or None unless it is two or more."""
    found = PACK_SIZE.search(text)
    is_a_name = found and re.match(r"(?i)(lot|set|kit|batch)\W*\d", found[0])  # such as "Lot 2"
    return int(found[1] or found[2]) if found and not is_a_name and int(found[1] or found[2]) > 1 else None
