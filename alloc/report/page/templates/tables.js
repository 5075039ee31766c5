// Lets the reader sort a long table by clicking a heading, and filter its rows by typing. A print has every row.
(() => {
  "use strict";
  const FEWEST_ROWS = 6, FEWEST_TO_FILTER = 12;
  const SCALES = { million: 1e6, billion: 1e9 };

  // Returns the first number in a cell, as in "1,200", "3.1 million" or "at least 5%"; or NaN if it has none.
  function figureIn(cell) {
    const found = cell.textContent.replaceAll(",", "").match(/(-?\d+\.?\d*(?:e[-+]?\d+)?)\s*(million|billion)?/);
    return found ? Number(found[1]) * (SCALES[found[2]] ?? 1) : NaN;
  }

  // Sorts the rows by one column, the other way round if they are sorted by it already. Blank cells go last.
  function sortBy(heading, body) {
    const direction = heading.ariaSort === "ascending" ? -1 : 1, isNumeric = heading.classList.contains("n");
    for (const each of heading.parentNode.cells) each.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const keyOf = (row) => isNumeric ? figureIn(row.cells[heading.cellIndex]) : row.cells[heading.cellIndex].textContent.trim();
    const isBlank = (key) => key === "" || Number.isNaN(key);
    const order = (a, b) => isNumeric ? a - b : a.localeCompare(b, undefined, { numeric: true });
    const keyed = [...body.rows].map((row) => [keyOf(row), row]);
    keyed.sort(([a], [b]) => isBlank(a) - isBlank(b) || (isBlank(a) ? 0 : direction * order(a, b)));
    body.append(...keyed.map(([, row]) => row));
  }

  function filter(body, search) {
    for (const row of body.rows) row.hidden = !row.textContent.toLowerCase().includes(search.trim().toLowerCase());
  }

  for (const table of document.querySelectorAll("section .block table")) {
    const body = table.tBodies[0], headings = [...table.tHead.rows[0].cells];
    const isListOfFigures = ["Figure", "Setting"].includes(headings[0].textContent);
    if (body.rows.length < FEWEST_ROWS || isListOfFigures) continue;
    for (const heading of headings) {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: heading.textContent });
      heading.replaceChildren(button);
      heading.addEventListener("click", () => sortBy(heading, body));
    }
    if (body.rows.length < FEWEST_TO_FILTER) continue;
    const search = Object.assign(document.createElement("input"), { type: "search", className: "filter", placeholder: "Filter the rows" });
    search.setAttribute("aria-label", search.placeholder);
    search.addEventListener("input", () => filter(body, search.value));
    table.parentNode.before(search);
    addEventListener("beforeprint", () => filter(body, ""));
    addEventListener("afterprint", () => filter(body, search.value));
  }
})();
