"""A sheet on which the plan's life-cycle cost is built from live formulas, so that an auditor can follow it."""

from collections.abc import Iterator
from typing import NamedTuple

from alloc.report.workbook.spreadsheet import NAVY, Book, Sheet
from alloc.results.decisions import ReportData
from alloc.results.plans import CostLine
from alloc.study.problems import column_letters

MONEY, FACTOR = "#,##0", "0.00000"
INPUT = "#0000CC"


class _Column(NamedTuple):
    """With no formula it is an input, and a field of CostLine. In a formula, {key} is that cell or that constant."""

    key: str
    heading: str
    style: str
    formula: str = ""


COLUMNS = (
    _Column("bought", "Units bought", MONEY),
    _Column("stated_lcc", "Stated life-cycle cost of one", MONEY),
    _Column("price", "Price of one", MONEY),
    _Column("lump_sum", "Share of a lump sum", MONEY),
    _Column("life_years", "Life (years)", "General"),
    _Column("annual_cost", "Yearly cost of one", MONEY),
    _Column("failures_per_year", "Repairs a year, all units", "#,##0.000"),
    _Column("repair_cost", "Cost of a repair", MONEY),
    _Column("disposal_cost", "Disposal of one", MONEY),
    _Column("overhaul_cost", "Cost of an overhaul", MONEY),
    _Column("overhauls_per_year", "Overhauls by age a year, all units", "#,##0.000"),
    _Column("overhaul_years", "Or years between overhauls", "0.000"),
    _Column("stocked", "Parts in stock", MONEY),
    _Column("spare_cost", "Price of a part", MONEY),
    _Column("lives", "Lives", "0", "MAX(1,ROUNDUP({horizon}/{life_years}-1E-9,0))"),
    _Column(
        "renewal_factor",
        "Present value of 1 at each renewal",
        FACTOR,
        "IF({factor}=1,{lives}-1,({factor}^{life_years}-{factor}^({life_years}*{lives}))/(1-{factor}^{life_years}))",
    ),
)
LAST_LIFE = "{life_years}*({lives}-1)"


def _overhauls_within(years: str) -> str:
    """The present value, at its start, of 1 at each overhaul within so many years."""
    count, step = f"(ROUNDUP(({years})/{{overhaul_years}}-1E-9,0)-1)", "{factor}^{overhaul_years}"
    return f"IF({{factor}}=1,{count},{step}*(1-({step})^{count})/(1-{step}))"


DATED = (
    f"(1+{{renewal_factor}}-{{factor}}^({LAST_LIFE}))*{_overhauls_within('{life_years}')}"
    f"+{{factor}}^({LAST_LIFE})*{_overhauls_within('{horizon}-' + LAST_LIFE)}"
)
PARTS = (
    _Column(
        "given",
        "Stated",
        MONEY,
        "IF(ISBLANK({stated_lcc}),0,{bought}*({stated_lcc}-IF(ISBLANK({lump_sum}),0,{price})))",
    ),
    _Column(
        "capital",
        "First purchase",
        MONEY,
        "IF(ISBLANK({lump_sum}),IF(ISBLANK({stated_lcc}),{bought}*{price},0),{lump_sum})",
    ),
    _Column("renewals", "Renewals", MONEY, "IF(ISBLANK({stated_lcc}),{bought}*{price}*{renewal_factor},0)"),
    _Column("running", "Yearly costs", MONEY, "{bought}*{annual_cost}*{annuity}"),
    _Column("repairs", "Repairs", MONEY, "{failures_per_year}*{repair_cost}*{annuity}"),
    _Column(
        "overhauls",
        "Overhauls",
        MONEY,
        "{overhaul_cost}*IF(ISBLANK({overhaul_years}),{overhauls_per_year}*{annuity},{bought}*(" + DATED + "))",
    ),
    _Column("stock", "Stock of parts", MONEY, "{stocked}*{spare_cost}"),
    _Column("disposal", "Disposal", MONEY, "{bought}*{disposal_cost}*({renewal_factor}+{factor}^{horizon})"),
    _Column(
        "residual",
        "Residual value",
        MONEY,
        "-IF(ISBLANK({stated_lcc}),{bought}*{price}*{credited}*MAX(0,{lives}-{horizon}/{life_years})*{factor}^{horizon},0)",
    ),
)


def write_cost_sheet(book: Book, report: ReportData) -> None:
    """Each formula is stored with our own figure, for a viewer that does not calculate."""
    sheet, plan = book.sheet("Cost build-up"), report.plan
    sheet.text("The plan's life-cycle cost, from live formulas", bold=True, font_size=13, font_color=NAVY)
    sheet.text(
        "Blue figures are inputs. Changing one changes the cost here, but not the choice of offers.", italic=True
    )
    constants, lines = dict(_constants(sheet, report)), report.cost_lines
    sheet.row += 1
    inputs = _block(sheet, "What each offer states", COLUMNS, lines, constants, [{} for _ in lines])
    first_part = sheet.row + 2
    _block(sheet, "Present values", (*PARTS, _total()), lines, constants, inputs)
    sheet.row -= 1
    last = column_letters(len(PARTS) + 1)
    _footer(sheet, "Bundle discounts", None, plan.cost_breakdown["discounts"])
    _footer(sheet, "Life-cycle cost", f"=SUM({last}{first_part + 1}:{last}{sheet.row})", plan.lcc)
    _footer(sheet, "As railalloc reports it", None, plan.lcc)
    _footer(sheet, "Difference", f"=ROUND({last}{sheet.row - 1}-{last}{sheet.row},2)", 0.0)
    sheet.cells.set_column(0, 0, 38)
    sheet.cells.set_column(1, max(len(COLUMNS), len(PARTS) + 1), 14)
    sheet.cells.set_landscape()


def _total() -> _Column:
    return _Column("lcc", "Life-cycle cost", MONEY, f"SUM({{{PARTS[0].key}}}:{{{PARTS[-1].key}}})")


def _constants(sheet: Sheet, report: ReportData) -> Iterator[tuple[str, str]]:
    settings, cells = report.study.settings, dict[str, str]()
    for key, label, value, style, formula in (
        ("horizon", "Horizon (years)", settings.horizon_years, "0", ""),
        ("discount", "Discount rate", settings.discount_rate, "0.00%", ""),
        ("escalation", "Escalation", settings.escalation_rate, "0.00%", ""),
        ("credited", "Residual value is credited (1 or 0)", int(settings.residual_value == "straight_line"), "0", ""),
        (
            "factor",
            "Present value of 1 in a year's time",
            settings.present_value(1),
            FACTOR,
            "(1+{escalation})/(1+{discount})",
        ),
        (
            "annuity",
            "Present value of 1 every year",
            settings.cost_annuity,
            FACTOR,
            "IF({factor}=1,{horizon},{factor}*(1-{factor}^{horizon})/(1-{factor}))",
        ),
    ):
        _write(sheet, 1, formula and "=" + formula.format(**cells), value, style)
        sheet.text(label)
        cells[key] = f"$B${sheet.row}"
        yield key, cells[key]


def _block(
    sheet: Sheet,
    title: str,
    columns: tuple[_Column, ...],
    lines: tuple[CostLine, ...],
    constants: dict[str, str],
    earlier: list[dict[str, str]],
) -> list[dict[str, str]]:
    """Returns the address of each line's cells, with its `earlier` ones."""
    sheet.text(title, bold=True, font_color=NAVY)
    heading = sheet.book.style(bold=True, font_color="white", bg_color=NAVY, text_wrap=True)
    sheet.cells.write_row(sheet.row, 0, ["Offer", *(column.heading for column in columns)], heading)
    sheet.cells.set_row(sheet.row, 48 if columns is COLUMNS else 18)
    sheet.row += 1
    addresses = []
    for line, known in zip(lines, earlier, strict=True):
        own = {column.key: f"{column_letters(at)}{sheet.row + 1}" for at, column in enumerate(columns, 1)}
        addresses.append(known | own)
        figures = vars(line) | line.parts._asdict() | {"lcc": sum(line.parts)}
        for at, column in enumerate(columns, 1):
            formula = column.formula and "=" + column.formula.format(**constants, **addresses[-1])
            _write(sheet, at, formula, figures[column.key], column.style)
        sheet.text(line.offer)
    sheet.row += 1
    return addresses


def _footer(sheet: Sheet, label: str, formula: str | None, value: float) -> None:
    _write(sheet, len(PARTS) + 1, formula or "", value, MONEY)
    sheet.text(label, bold=bool(formula))


def _write(sheet: Sheet, column: int, formula: str, value: float | None, style: str) -> None:
    if formula:
        sheet.cells.write_formula(sheet.row, column, formula, sheet.book.style(num_format=style), value)
    elif value is not None:
        sheet.cells.write_number(sheet.row, column, value, sheet.book.style(num_format=style, font_color=INPUT))
