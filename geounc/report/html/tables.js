"use strict";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Sorts and filters all of a table's rows, though only some are laid out at a time.
function enliven(holder) {
  const table = holder.querySelector("table");
  const body = table.tBodies[0];
  const textColumns = Number(holder.dataset.textColumns);
  const rows = Array.from(body.rows, (row) => ({
    cells: Array.from(row.cells, (cell) => cell.textContent),
    marked: row.classList.contains("marked"),
  }));
  let limit = rows.length;
  const waiting = holder.querySelector("script");
  if (waiting) {
    const later = JSON.parse(waiting.textContent);
    const marked = new Set(later.marked);
    later.rows.forEach((cells, number) => rows.push({ cells, marked: marked.has(number) }));
  }
  const count = holder.querySelector(".count") ?? element("p", { className: "note count" });
  const filter = element("input", { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  const all = element("button", { type: "button" }, "Show all");

  function show() {
    const wanted = filter.value.trim().toLowerCase();
    const found = rows.filter((row) => row.cells.some((cell) => cell.toLowerCase().includes(wanted)));
    const laidOut = document.createDocumentFragment();
    for (const row of found.slice(0, limit)) {
      const cells = row.cells.map((text, column) =>
        element("td", { className: column < textColumns ? "" : "n" }, text));
      laidOut.append(element("tr", { className: row.marked ? "marked" : "" }, ...cells));
    }
    body.replaceChildren(laidOut);
    count.textContent = body.rows.length < rows.length ? `Showing ${body.rows.length} of ${rows.length} rows.` : "";
    all.hidden = found.length <= limit;
  }

  function sortBy(header) {
    const column = header.cellIndex;
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const collator = new Intl.Collator("en", { numeric: true });
    const number = (text) => (column < textColumns ? NaN : parseFloat(text));
    rows.sort((first, second) => {
      const [a, b] = [first.cells[column], second.cells[column]];
      // Cells without a number stay last, whichever way the numbers run.
      const wordiness = Number.isNaN(number(a)) - Number.isNaN(number(b));
      return wordiness || sign * (number(a) - number(b) || collator.compare(a, b));
    });
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    show();
  }

  for (const header of table.tHead.rows[0].cells) {
    header.tabIndex = 0;
    header.title = "Sort by this column";
    header.addEventListener("click", () => sortBy(header));
    header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(header));
  }
  if (rows.length > 40) {
    filter.addEventListener("input", show);
    all.addEventListener("click", () => { limit = rows.length; show(); });
    all.hidden = rows.length <= limit;
    holder.classList.add("scrolls");
    holder.prepend(element("div", { className: "controls" }, filter, all), element("div", { className: "window" }, table), count);
  }
}

document.querySelectorAll(".table").forEach(enliven);
