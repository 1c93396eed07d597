// The points of charts and the links of tables: their values on hover and focus, and the arrow keys.

const tip = document.getElementById("tip"), STOPS = "svg [aria-label], td a";
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// A chart or a table is one stop for Tab, however many points it has.
function enterAt(group, stop) {
  for (const other of group.querySelectorAll(STOPS)) other.setAttribute("tabindex", other === stop ? 0 : -1);
}

function showTip({ target }) {
  const point = target.closest?.(".chart svg [aria-label]");
  tip.hidden = !point;
  if (!point) return;
  tip.textContent = point.ariaLabel;
  const box = point.getBoundingClientRect(), most = document.documentElement.clientWidth - tip.offsetWidth;
  tip.style.left = `${scrollX + Math.max(0, Math.min(most, box.left + (box.width - tip.offsetWidth) / 2))}px`;
  tip.style.top = `${scrollY + box.top - tip.offsetHeight - 6}px`;
}

// Left and right go through all in order, so that points which coincide can be reached too.
function nextStop(stops, from, [across, down]) {
  if (across) return stops[stops.indexOf(from) + across];
  const middle = stop => (box => [box.x + box.width / 2, box.y + box.height / 2])((stop.closest("td") ?? stop).getBoundingClientRect());
  const [x, y] = middle(from);
  const distances = stops.map(middle).map(([u, v]) => ((v - y) * down > 1 ? Math.abs(v - y) + 20 * Math.abs(u - x) : Infinity));
  return stops[distances.findIndex(distance => distance < Infinity && distances.every(other => distance <= other))];
}

for (const title of document.querySelectorAll(".chart title")) {
  const point = title.closest("a") ?? title.parentElement;
  point.setAttribute("aria-label", title.textContent);
  if (!point.matches("a")) point.setAttribute("role", "img");
  title.remove();
}

for (const group of document.querySelectorAll(".chart, .frame table")) {
  enterAt(group, group.querySelector(STOPS));
  group.addEventListener("focusin", ({ target }) => target.matches(STOPS) && enterAt(group, target));
  group.addEventListener("keydown", event => {
    if (event.altKey || !event.target.matches(STOPS)) return;
    const stops = [...group.querySelectorAll(STOPS)].filter(stop => !stop.closest("[hidden]"));
    const ends = { Home: stops[0], End: stops.at(-1) };
    if (!(event.key in ends || event.key in DIRECTIONS)) return;
    event.preventDefault();
    (ends[event.key] ?? nextStop(stops, event.target, DIRECTIONS[event.key]))?.focus();
  });
}
for (const kind of ["pointerover", "focusin"]) document.addEventListener(kind, showTip);
