// The dialog that shows a witness. dashboards/evidence.py writes its data.

const evidence = JSON.parse(document.getElementById("evidence").textContent);
const viewer = document.getElementById("viewer");
const part = name => viewer.querySelector(`[data-part="${name}"]`);
const RUN_NAMES = { best: "The best run", worst: "A bad run" };
let unpacked = null, shown = null;

function storedFiles() {
  const bytes = () => Uint8Array.from(atob(evidence.files), letter => letter.charCodeAt(0));
  return (unpacked ??= new Response(new Blob([bytes()]).stream().pipeThrough(new DecompressionStream("gzip"))).json());
}

const forShell = text => (/^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`);
const fieldALine = fields => `{\n${Object.entries(fields).map(pair => `  ${pair.map(x => JSON.stringify(x)).join(": ")}`).join(",\n")}\n}\n`;

// In a sandbox the clipboard may be closed to scripts. The text is then left selected.
async function copy(code, button) {
  getSelection().selectAllChildren(code);
  let done = document.execCommand("copy");
  if (!done) done = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false);
  button.textContent = done ? "Copied" : "Press Ctrl-C";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

function addFact(name, text) {
  const [label, holder, code, button] = ["div", "div", "code", "button"].map(tag => document.createElement(tag));
  label.textContent = code.dataset.fact = name;
  code.textContent = text;
  button.textContent = "Copy";
  button.setAttribute("aria-label", `Copy: ${name}`);
  button.addEventListener("click", () => copy(code, button));
  holder.append(code);
  part("facts").append(label, holder, button);
}

const asCliques = parts => parts.filter(vertices => vertices.length > 1).map(vertices => ({ vertices }));

// What is stepped through, if anything, and the partition that it is set against.
function sidesOf(certificate, witness) {
  const [name, parts] = Object.entries(certificate.partitions ?? {})[0] ?? [RUN_NAMES[witness.ties] ?? "The run", certificate.run];
  const sides = parts ? [{ name, parts, cliques: asCliques(parts) }] : [];
  if (certificate.lp && !(parts && certificate.expression)) {
    const weighted = ([vertices, text]) => ({ vertices, text, weight: text.split("/").reduce((p, q) => p / q) });
    sides[0] = { name: "The LP", cliques: certificate.lp.primal.map(weighted).filter(({ vertices }) => vertices.length > 1) };
  }
  const proven = !witness.file || (certificate.expression ? typeof certificate.values?.optimum === "string" : witness.exact);
  const better = certificate.better && { name: proven ? "The optimum" : "A better partition", parts: certificate.better };
  return better ? [...sides, { ...better, cliques: asCliques(better.parts) }] : sides;
}

function stepWords(taken, steps) {
  const { graph, sides: [{ parts }] } = shown, last = taken.at(-1);
  if (!last) return `Step 0 of ${steps}: nothing is taken yet.`;
  const gain = parts ? `${edgesKept(taken.map(({ vertices }) => vertices))} edges kept so far` : `at weight ${plain(last.text)}`;
  return `Step ${taken.length} of ${steps}: {${last.vertices.map(v => labelOf(graph, v)).join(", ")}}, ${gain}.`;
}

function showStep(count) {
  const { graph, sides, at } = shown, steps = sides[0]?.cliques.length ?? 0;
  shown.step = count = Math.max(0, Math.min(steps, count));
  const taken = (sides[0]?.cliques ?? []).slice(0, count).map((clique, i) => ({ ...clique, newest: i === count - 1 && count < steps }));
  const gone = new Set(count < steps && sides[0].parts ? taken.flatMap(({ vertices }) => vertices) : []);
  const marked = sides.map((side, i) => [side.name, i ? side.cliques : taken]);
  const panels = at ? marked.map(([name, cliques], i) => drawGraph(name, graph, at, cliques, i ? undefined : gone)) : [];
  if (at && !sides.length) panels.push(drawGraph("The graph", graph, at, []));
  for (const [name, cliques] of graph.word ? (sides.length ? marked : [["The permutation", []]]) : []) {
    panels.push(drawPoints(cliques.length || sides.length ? `${name}, as chains` : name, graph, cliques));
  }
  part("panels").replaceChildren(...panels);
  part("steps").hidden = !steps;
  Object.assign(part("slider"), { max: steps, value: count });
  part("back").ariaDisabled = String(!count);
  part("on").textContent = count < steps ? "Step on" : "From the start";
  if (steps) part("step").textContent = stepWords(taken, steps);
}

function offerFile(link, witness, text) {
  const name = witness.file?.split("/").at(-1) ?? `${link}.json`, anchor = part("download");
  addFact("verify", `cliquegap verify ${forShell(witness.file ?? name)}`);
  addFact("certificate", text);
  URL.revokeObjectURL(anchor.href);
  Object.assign(anchor, { href: URL.createObjectURL(new Blob([text], { type: "application/json" })), download: name });
  const blocked = "MLflow's frame blocks downloads: copy the certificate, or open this report as a file.";
  const here = "Run the commands in this report's folder, but one that names your own code or graphs where those are.";
  part("where").textContent = window.origin === "null" && window.parent !== window ? blocked : here;
  part("saving").hidden = false;
}

// A folder holds one study, so each command gets its own.
const folderFor = command => `again-${[...command].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 2147483647, 0).toString(36)}`;

function fill(link, witness, text, notes) {
  const again = evidence.studies[witness.study].again;
  const certificate = witness.file ? JSON.parse(text) : certificateFor(witness, again), graph = graphOf(certificate);
  const sides = sidesOf(certificate, witness), groups = certificate.better ?? [[...Array(graph.n).keys()]];
  shown = { link, graph, sides, at: graph.n <= MOST_WITH_EDGES && positions(graph.n, groups) };
  if (graph.n < witness.n) notes.push(`This graph has ${graph.n} vertices. With isolated ones added, it has the same ratio on ${witness.n}.`);
  if (!shown.at) notes.push(`Only graphs of up to ${MOST_WITH_EDGES} vertices are drawn with their edges.`);
  if (!witness.file && !certificate.better) notes.push("It is too large for this page to find its partitions: cliquegap solve gives them.");
  const lines = workedOut(certificate, graph, sides, witness.values);
  part("arithmetic").replaceChildren(...lines.map(line => Object.assign(document.createElement("li"), { textContent: line })));
  if (certificate.graph6) addFact("graph6", certificate.graph6);
  if (graph.word) addFact("permutation", graph.word.join(","));
  const own = certificate.source?.startsWith("cliquegap ") && certificate.source !== again;
  addFact("find again", own ? `${certificate.source} --out ${folderFor(certificate.source)}` : again);
  if (own) addFact("rerun all", again);
  if (certificate.objective) offerFile(link, witness, text ?? fieldALine(certificate));
}

async function openWitness(link, step = Infinity) {
  if (!viewer.open || shown?.link !== link) {
    const witness = evidence.witnesses[link], study = evidence.studies[witness.study].name;
    const text = witness.file && (await storedFiles())[witness.file], notes = [witness.note];
    for (const name of ["panels", "arithmetic", "facts"]) part(name).replaceChildren();
    part("steps").hidden = part("saving").hidden = true;
    document.getElementById("viewer-title").textContent = (study ? `${study}: ` : "") + witness.title;
    try {
      fill(link, witness, text, notes);
      showStep(step);
    } catch {
      shown = null;
      notes.push(witness.file ? `${witness.file} is damaged, or too large to be part of this page.` : "The graph is too large to be part of this page.");
      if (witness.file) addFact("verify", `cliquegap verify ${forShell(witness.file)}`);
    }
    part("note").textContent = notes.filter(Boolean).join(" ");
    if (!viewer.open) viewer.showModal();
    document.getElementById("viewer-title").focus();
  } else {
    showStep(step);
  }
}
