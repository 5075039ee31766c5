"""A sheet that lists a plan's payments with live Excel formulas, so that an auditor can check its life-cycle cost."""

from typing import Any

from alloc.report.workbook.spreadsheet import NAVY, Book, Sheet
from alloc.results.decisions import ReportData
from alloc.results.plans import CostLine
from alloc.study.ledger import PARTS
from alloc.study.settings import Settings

MONEY, PERCENT, FACTOR, PLAIN = "#,##0", "0.00%", "0.00000", "#,##0.###"
INPUT_COLOUR = "#0000CC"
HEADINGS = (
    "Paid for",
    "Part",
    "Quantity",
    "Price of one, today",
    "First paid in year",
    "Then every (years)",
    "Times paid",
    "Present value of 1 on those dates",
    "Present value",
)
WORTH_OF_ONE = "={factor}^E{row}*IF({factor}^F{row}=1,G{row},(1-{factor}^(F{row}*G{row}))/(1-{factor}^F{row}))"
"""The formula for the present value of 1 paid on each of a row's dates: the geometric series Σ factor^date."""


def write_cost_sheet(book: Book, report: ReportData) -> None:
    """Add the sheet "Cost build-up", which works out the plan's life-cycle cost from its payments by Excel formulas.

    Each formula is stored with its precomputed result, for a viewer that cannot calculate.
    """
    sheet, settings = book.sheet("Cost build-up"), report.study.settings
    sheet.text("The plan's life-cycle cost, from live formulas", bold=True, font_size=13, font_color=NAVY)
    sheet.text(
        "Blue figures are inputs. Changing one changes the cost here, but not the choice of offers.", italic=True
    )
    factor = _write_rates(sheet, settings)
    lines = [line for line in report.cost_lines if line.payments.amount and line.payments.dates.times]
    parts = [part for part in PARTS if any(line.payments.part == part for line in lines)]
    first_line = sheet.row + len(parts) + 7
    _write_totals(sheet, report, parts, first_line, first_line + len(lines))
    for column, heading in enumerate(HEADINGS):
        align = "left" if column < 2 else "right"
        style = book.style(bold=True, font_color="white", bg_color=NAVY, text_wrap=True, align=align)
        sheet.cells.write_string(sheet.row, column, heading, style)
    sheet.cells.set_row(sheet.row, 48)
    sheet.cells.repeat_rows(sheet.row)
    sheet.row += 1
    for line in lines:
        _write_line(sheet, line, settings, factor)
    largest = max([report.plan.lcc, *(abs(line.payments.price) for line in lines)])
    for_money = max(14, len(f"-{largest:,.0f}") + 3)  # a figure that does not fit its column is shown as ####
    for column, width in enumerate((44, for_money, 11, for_money, 9, 9, 8, 13, for_money)):
        sheet.cells.set_column(column, column, width)
    sheet.cells.set_landscape()


def _write_rates(sheet: Sheet, settings: Settings) -> str:
    """Write the discount rate, the escalation rate and a formula for (1 + escalation) ÷ (1 + discount).

    Return the address of that formula's cell.
    """
    _write_input(sheet, 1, settings.discount_rate, PERCENT)
    sheet.text("Discount rate")
    _write_input(sheet, 1, settings.escalation_rate, PERCENT)
    sheet.text("Escalation")
    _write_formula(sheet, 1, f"=(1+B{sheet.row})/(1+B{sheet.row - 1})", settings.yearly_factor, FACTOR)
    sheet.text("Present value of 1 in a year's time")
    return f"$B${sheet.row}"


def _write_totals(sheet: Sheet, report: ReportData, parts: list[str], first_line: int, last_line: int) -> None:
    """Write formulas that sum the payments in rows `first_line` to `last_line`, by cost category and in total.

    `parts` are the categories, such as capital and repairs. A last formula gives the difference between that total and
    the life-cycle cost that railalloc reports.
    """
    plan, labels, values = report.plan, f"B{first_line}:B{last_line}", f"I{first_line}:I{last_line}"
    sheet.row += 1
    for part in parts:
        _write_formula(sheet, 1, f"=SUMIF({labels},A{sheet.row + 1},{values})", plan.cost_breakdown[part], MONEY)
        sheet.text(PARTS[part])
    _write_formula(sheet, 1, f"=SUM({values})", plan.lcc, MONEY, bold=True)
    sheet.text("Life-cycle cost", bold=True)
    sheet.cells.write_number(sheet.row, 1, plan.lcc, sheet.book.style(num_format=MONEY))
    sheet.text("As railalloc reports it")
    _write_formula(sheet, 1, f"=ROUND(B{sheet.row - 1}-B{sheet.row},2)", 0.0, MONEY)
    sheet.text("Difference")
    sheet.row += 1


def _write_line(sheet: Sheet, line: CostLine, settings: Settings, factor: str) -> None:
    """Write one series of payments as a row: its quantity, price and dates, and formulas for its present value.

    `factor` is the address of the cell that holds the yearly discount factor, net of escalation.
    """
    payments, row = line.payments, sheet.row + 1
    sheet.cells.write_string(sheet.row, 1, PARTS[payments.part], sheet.book.style())
    for column, figure in enumerate((payments.quantity, payments.price, *payments.dates), 2):
        _write_input(sheet, column, float(figure), PLAIN if figure % 1 else MONEY)
    value = float(payments.present_value(settings))
    _write_formula(sheet, 7, WORTH_OF_ONE.format(factor=factor, row=row), value / payments.amount, FACTOR)
    _write_formula(sheet, 8, f"=C{row}*D{row}*H{row}", value, MONEY)
    sheet.text(line.paid_for, text_wrap=True)


def _write_input(sheet: Sheet, column: int, value: float, style: str) -> None:
    """Write a figure that the reader may change, in blue, in the current row. `style` is its number format."""
    sheet.cells.write_number(sheet.row, column, value, sheet.book.style(num_format=style, font_color=INPUT_COLOUR))


def _write_formula(sheet: Sheet, column: int, formula: str, value: float, style: str, **more: Any) -> None:
    """Write a formula in the current row, with `value` as its stored result. `style` is its number format."""
    sheet.cells.write_formula(sheet.row, column, formula, sheet.book.style(num_format=style, **more), value)
