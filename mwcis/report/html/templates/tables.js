// Tables sort and filter, and a row can be chosen.

const FEWEST_TO_FILTER = 6;
const byText = new Intl.Collator("en", { numeric: true }).compare;

function numberIn(cell) {
  return parseFloat(cell.textContent.replaceAll(",", "").replace("inf", "Infinity"));
}

// A missing number stays at the end either way.
function sortBy(table, heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const order = (...rows) => {
    const [a, b] = rows.map((row) => row.cells[heading.cellIndex]);
    if (!heading.classList.contains("number")) return sign * byText(a.textContent, b.textContent);
    const [x, y] = [a, b].map(numberIn);
    return isNaN(x) - isNaN(y) || sign * ((x > y) - (x < y));
  };
  table.tBodies[0].append(...Array.from(table.tBodies[0].rows).sort(order));
}

function filterBox(rows, label) {
  const box = element("input", { type: "search", placeholder: "Filter", ariaLabel: `Filter ${label}` });
  const texts = rows.map((row) => Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase());
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    rows.forEach((row, i) => (row.hidden = !words.every((word) => texts[i].includes(word))));
  });
  return box;
}

// The first table that has a heading gives its value.
function describe(thing, row, headings) {
  if (!described.has(keyOf(thing))) described.set(keyOf(thing), { cells: new Map() });
  const known = described.get(keyOf(thing));
  for (const cell of Array.from(row.cells).slice(1)) {
    const [link, heading] = [cell.querySelector("a"), headings[cell.cellIndex]];
    const isRepeat = heading === "target" || known.cells.has(heading === "direction" ? "note" : heading);
    if (link) known.link = link;
    else if (cell.textContent && !isRepeat) known.cells.set(heading, cell.textContent);
  }
}

function enlivenTable(table) {
  const rows = Array.from(table.tBodies[0].rows);
  const headings = Array.from(table.tHead.rows[0].cells, (cell) => cell.textContent);
  const label = table.parentNode.getAttribute("aria-label");
  for (const heading of table.tHead.rows[0].cells) {
    heading.replaceChildren(button(heading.textContent, () => sortBy(table, heading)));
  }
  for (const row of rows.filter((row) => row.dataset.facts)) {
    const [thing, first] = [JSON.parse(row.dataset.facts), row.cells[0]];
    if (!first.querySelector("a")) {
      describe(thing, row, headings);
      first.replaceChildren(button(first.textContent, null));
    }
    bind([row], thing);
  }
  const tools = rows.length < FEWEST_TO_FILTER ? [] : [filterBox(rows, label)];
  if (label === "Genes") {
    const shown = () => Array.from(table.tBodies[0].rows).filter((row) => !row.hidden);
    tools.push(copyButton("Copy genes", () => shown().map((row) => row.cells[0].textContent)));
  }
  if (tools.length) table.parentNode.before(element("div", { className: "tools" }, ...tools));
}

document.querySelectorAll("table").forEach(enlivenTable);
