// A graph with some cliques marked, and a permutation as points with those cliques as chains.

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31"];
const SIDE = 260;

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function canvas(caption) {
  const figure = document.createElement("figure");
  figure.appendChild(document.createElement("figcaption")).textContent = caption;
  return [figure, shape(figure, "svg", { viewBox: `0 0 ${SIDE} ${SIDE}`, role: "img", "aria-label": caption })];
}

// The parts of `groups` stay together: on one circle, or in a large graph on small circles.
function positions(n, groups) {
  const at = new Array(n), ring = n <= 12 || groups.length === 1, gap = ring ? 0.6 : 1;
  const slots = groups.reduce((sum, part) => sum + part.length + gap, 0);
  let start = -Math.PI / 2;
  for (const part of groups) {
    const half = (Math.PI * (part.length + gap)) / slots, middle = start + half;
    const space = 0.75 * Math.sin(Math.min(half, Math.PI / 2));
    const radius = ring ? 1 : part.length > 1 ? space / (1 + space) : 0;
    part.forEach((v, i) => {
      const angle = ring ? start + (2 * Math.PI * i) / slots : middle + (2 * Math.PI * (i + 0.5)) / part.length;
      const along = direction => (1 - radius) * direction(middle) + radius * direction(angle);
      at[v] = [Math.cos, Math.sin].map(direction => SIDE / 2 + 0.45 * SIDE * along(direction));
    });
    start += 2 * half;
  }
  return at;
}

const spot = point => point.map(x => x.toFixed(1)).join(" ");
const strokes = (at, pairs) => pairs.map(([u, v]) => `M${spot(at[u])}L${spot(at[v])}`).join("");
const pairsOf = part => part.flatMap((u, i) => part.slice(i + 1).map(v => [u, v]));

function closest(at) {
  const each = at.map((p, i) => Math.min(...at.slice(0, i).map(q => Math.hypot(p[0] - q[0], p[1] - q[1]))));
  return Math.min(SIDE, ...each);
}

// `cliques` have their `vertices` and a `weight`, and the `newest` is drawn heavier.
function drawVertices(svg, graph, at, cliques, room) {
  const colours = new Map(), radius = Math.max(0.7, Math.min(9, 0.42 * room));
  cliques.forEach(({ vertices }, i) => vertices.forEach(v => colours.set(v, colours.has(v) ? null : COLOURS[i % COLOURS.length])));
  at.forEach(([cx, cy], v) => {
    const colour = colours.get(v) ?? "#8A8A8A", labelled = radius >= 5.5;
    shape(svg, "circle", { cx, cy, r: radius, stroke: colour, "stroke-width": radius / 5, style: `fill: ${labelled ? "var(--paper)" : colour}` });
    if (labelled) shape(svg, "text", { x: cx, y: cy, "font-size": 1.2 * radius }, labelOf(graph, v));
  });
}

function drawCliques(svg, cliques, at, pairs, thin) {
  cliques.forEach(({ vertices, weight = 1, newest }, i) => {
    const look = { stroke: COLOURS[i % COLOURS.length], "stroke-width": (newest ? 4.5 : 2.4) * thin * Math.sqrt(weight) };
    shape(svg, "path", { class: "clique", d: strokes(at, pairs(vertices)), ...look, "stroke-dasharray": weight < 1 ? "5 3" : "none" });
  });
}

// Edges at a vertex that has `gone` are left out, so that what remains is the rest of the graph.
function drawGraph(caption, graph, at, cliques, gone = new Set()) {
  const [figure, svg] = canvas(caption), thin = Math.sqrt(Math.min(1, 20 / graph.n));
  const left = graph.edges.filter(([u, v]) => !gone.has(u) && !gone.has(v));
  shape(svg, "path", { d: strokes(at, left), "stroke-width": 0.9 * thin, style: "stroke: var(--edge)" });
  drawCliques(svg, cliques, at, pairsOf, thin);
  drawVertices(svg, graph, at, cliques, closest(at));
  return figure;
}

// The value v + 1 stands at its place in the word, so a clique falls from left to right.
function drawPoints(caption, graph, cliques) {
  const [figure, svg] = canvas(caption), step = (SIDE - 24) / Math.max(1, graph.n - 1), at = [];
  graph.word.forEach((value, place) => (at[value - 1] = [12 + place * step, SIDE - 12 - (value - 1) * step]));
  shape(svg, "rect", { x: 1, y: 1, width: SIDE - 2, height: SIDE - 2, fill: "none", style: "stroke: var(--rule)" });
  const chain = part => [...part].sort((u, v) => u - v).map((v, i, sorted) => [sorted[i - 1], v]).slice(1);
  drawCliques(svg, cliques, at, chain, Math.max(0.15, Math.sqrt(Math.min(1, 20 / graph.n))));
  drawVertices(svg, graph, at, cliques, 1.4 * step);
  return figure;
}
