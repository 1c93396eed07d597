// A certificate's value, worked out in sentences.

const plain = fraction => String(fraction).replace(/\/1$/, "").replace(/^1\/0$/, "∞");
const stated = value => (Array.isArray(value) ? `≥ ${plain(value[0])}, ≤ ${plain(value[1])}` : plain(value));

function sumOfParts(parts) {
  const times = new Map();
  for (const size of parts.map(part => part.length).filter(size => size > 1).sort((a, b) => b - a)) {
    times.set(size, (times.get(size) ?? 0) + 1);
  }
  const terms = [...times].map(([size, count]) => `${count > 1 ? `${count} · ` : ""}C(${size},2)`);
  const kept = edgesKept(parts);
  return `keeps ${terms.length ? `${terms.join(" + ")} = ` : ""}${kept} edge${kept === 1 ? "" : "s"}`;
}

function ratioLine({ objective, ratio, run, better, lp }, m) {
  const [kept, most] = [edgesKept(run ?? []), edgesKept(better)];
  if (objective === "lp-gap") return `LP gap: (${plain(lp.value)}) / ${most} = ${plain(ratio)}.`;
  if (!objective.includes("deletion")) return `Ratio of edges kept: ${most} / ${kept} = ${plain(ratio)}.`;
  return `Ratio of edges deleted: (${m} − ${kept}) / (${m} − ${most}) = ${plain(ratio)}.`;
}

function expressionLine({ objective, expression, ratio }, values) {
  if (objective !== "expression") return `“${expression}” is ${objective === "match"} here.`;
  const filled = expression.replace(/\w+/g, name => {
    const value = values.get(name);
    return value === undefined ? name : /^\d+$/.test(value) ? value : `(${value})`;
  });
  return `${[...new Set([expression, filled, plain(ratio)])].join(" = ")}.`;
}

// `sides` are the partitions that are drawn, each with its name.
function workedOut(certificate, graph, sides, shown = {}) {
  const lines = [`The graph has ${graph.n} ${graph.n === 1 ? "vertex" : "vertices"} and ${graph.m} edge${graph.m === 1 ? "" : "s"}.`];
  for (const { name, parts } of sides) if (parts) lines.push(`${name} ${sumOfParts(parts)}.`);
  const given = Object.entries(certificate.values ?? {}).map(([name, value]) => [name, stated(value)]);
  const values = new Map([...Object.entries(shown), ...given]);
  const facts = [...values].filter(([name]) => name !== "n" && name !== "m");
  if (facts.length) lines.push(`${facts.map(([name, value]) => `${name} ${value.startsWith("≥") ? "" : "= "}${value}`).join("; ")}.`);
  if (certificate.expression) {
    const found = Object.entries(certificate.partitions ?? {}).map(([name, parts]) => [name, edgesKept(parts)]);
    if (certificate.better) found.push(["optimum", edgesKept(certificate.better)]);
    const known = [["n", graph.n], ["m", graph.m], ...found].map(([name, value]) => [name, String(value)]);
    lines.push(expressionLine(certificate, new Map([...known, ...values])));
  } else if (certificate.better && (certificate.run || certificate.lp)) {
    lines.push(ratioLine(certificate, graph.m));
  }
  return lines;
}
