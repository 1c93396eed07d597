// Sorting and filtering.

// What a cell starts with: a count, a decimal or a fraction, perhaps as a bound.
function numberIn(text) {
  const [, top, bottom] = /^[≥≤[\s]*(-?(?:\d[\d,]*\.?\d*(?:e[-+]?\d+)?|∞|inf\b))(?:\/(\d+))?/.exec(text) ?? [];
  return top === undefined ? NaN : Number(top.replaceAll(",", "").replace(/∞|inf/, "Infinity")) / Number(bottom ?? 1);
}

function sortBy(table, heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1, body = table.tBodies[0];
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const rows = [...body.rows].map(row => ({ row, text: row.cells[heading.cellIndex].textContent }));
  for (const each of rows) each.number = numberIn(each.text);
  rows.sort((a, b) => !a.text - !b.text || isNaN(a.number) - isNaN(b.number) || sign * (a.number - b.number || a.text.localeCompare(b.text, "en", { numeric: true })));
  body.append(...rows.map(({ row }) => row));
}

// A word such as n=9 or ω>=4 tests one column. Any other word may be anywhere in a row.
function rowTest(table, word) {
  const [, name, sign, value] = /^(.+?)(<=|>=|<|>|=)(.+)$/.exec(word) ?? [];
  const headings = [...table.tHead.rows[0].cells].map(cell => cell.textContent.toLowerCase().replace("ω", "omega"));
  const wanted = name?.replace("ω", "omega"), exact = headings.indexOf(wanted);
  const column = exact >= 0 || !name ? exact : headings.findIndex(heading => heading.includes(wanted));
  if (column < 0) return row => [...row.cells].some(cell => cell.textContent.toLowerCase().includes(word));
  return row => {
    const text = row.cells[column].textContent.toLowerCase(), [a, b] = [numberIn(text), numberIn(value)];
    return (sign.includes("=") && (a === b || text === value)) || (sign[0] === "<" && a < b) || (sign[0] === ">" && a > b);
  };
}

function addFilter(table) {
  const [label, input, count] = ["label", "input", "output"].map(tag => document.createElement(tag));
  const rows = [...table.tBodies[0].rows], first = table.tHead.rows[0].cells[0].textContent;
  Object.assign(input, { type: "search", placeholder: first === "n" ? "n=9 ω>=4 3/2" : "" });
  label.className = "filter";
  label.append("Filter ", input, " ", count);
  table.closest(".frame").before(label);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().replace(/\s*(<=|>=|<|>|=)\s*/g, "$1").split(/\s+/).filter(Boolean);
    const tests = words.map(word => rowTest(table, word));
    for (const row of rows) row.hidden = !tests.every(test => test(row));
    count.textContent = words.length ? `${rows.filter(row => !row.hidden).length} of ${rows.length} rows` : "";
    enterAt(table, table.querySelector("tr:not([hidden]) td a"));
  });
}

// The width of the column that each edge cuts, for the style sheet to cover.
function coverCutColumns(scroller) {
  const left = scroller.getBoundingClientRect().left, right = left + scroller.clientWidth;
  const boxes = [...scroller.querySelector("tr").cells].map(cell => cell.getBoundingClientRect());
  const cutAt = edge => boxes.find(box => box.left < edge - 4 && edge + 4 < box.right && box.width < scroller.clientWidth / 2);
  const sizes = {
    left: (cutAt(left)?.right ?? left) - left,
    right: right - (cutAt(right)?.left ?? right),
    beside: scroller.offsetWidth - scroller.clientWidth,
    below: scroller.offsetHeight - scroller.clientHeight,
  };
  for (const [name, size] of Object.entries(sizes)) scroller.parentElement.style.setProperty(`--${name}`, `${size}px`);
}

for (const table of document.querySelectorAll(".frame table")) {
  const scroller = table.parentElement, rows = table.tBodies[0].rows.length;
  if (rows > 3 && !table.matches(".grid")) addFilter(table);
  for (const heading of rows > 1 ? table.tHead.rows[0].cells : []) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sortBy(table, heading));
  }
  scroller.addEventListener("scroll", () => coverCutColumns(scroller));
  const observer = new ResizeObserver(() => coverCutColumns(scroller));
  for (const watched of [scroller, table]) observer.observe(watched);
}
