// The partitions of a small graph whose folder has none. Sets of vertices are the bits of a number.

const MOST_SOLVED = 30, MOST_STEPS = 3e7;

class TooHard extends Error {}

class Solver {
  constructor({ n, edges }) {
    if (n > MOST_SOLVED) throw new TooHard();
    this.all = 2 ** n - 1;
    this.near = new Array(n).fill(0);
    for (const [u, v] of edges) {
      this.near[u] |= 1 << v;
      this.near[v] |= 1 << u;
    }
    this.steps = 0;
    this.optima = new Map();
  }

  // Each clique that extends this one by some of the candidates, in lexicographic order.
  visit(clique, size, candidates, see) {
    if (++this.steps > MOST_STEPS) throw new TooHard();
    see(clique, size);
    while (candidates) {
      const bit = candidates & -candidates;
      candidates ^= bit;
      this.visit(clique | bit, size + 1, candidates & this.near[31 - Math.clz32(bit)], see);
    }
  }

  // An answer is a linked list of parts, with the edges that they keep.
  optimum(left = this.all) {
    if (!left) return { kept: 0 };
    if (!this.optima.has(left)) {
      const first = left & -left;
      let best = { kept: -1 };
      this.steps += 50;
      this.visit(first, 1, left & this.near[31 - Math.clz32(first)], (part, size) => {
        const rest = this.optimum(left ^ part), kept = rest.kept + (size * (size - 1)) / 2;
        if (kept > best.kept) best = { kept, part, rest };
      });
      this.optima.set(left, best);
    }
    return this.optima.get(left);
  }

  // `ties` is "worst", "best", or anything else for the first of the largest cliques.
  run(edmonds, ties, left = this.all, known = new Map()) {
    if (!left) return { kept: 0 };
    if (known.has(left)) return known.get(left);
    let most = 0, largest = [], chosen = null;
    this.visit(0, 0, left, (part, size) => {
      if (size > most) [most, largest] = [size, []];
      if (size === most) largest.push(part);
    });
    if (most <= (edmonds ? 2 : 1)) return this.optimum(left);
    for (const part of ties === "worst" || ties === "best" ? largest : largest.slice(0, 1)) {
      const rest = this.run(edmonds, ties, left ^ part, known), kept = rest.kept + (most * (most - 1)) / 2;
      if (!chosen || (ties === "worst" ? kept < chosen.kept : kept > chosen.kept)) chosen = { kept, part, rest };
    }
    known.set(left, chosen);
    return chosen;
  }

  parts(answer) {
    const parts = [];
    for (; answer.part; answer = answer.rest) {
      parts.push(this.near.map((_, v) => v).filter(v => (answer.part >> v) & 1));
    }
    return parts.sort((a, b) => b.length - a.length);
  }
}

// A certificate of a witness's statement or else of its optimum. With neither, it has no objective.
function certificateFor(witness, source) {
  const word = /^[0-9]/.test(witness.instance) ? witness.instance.split(",").map(Number) : null;
  const graph = word ? fromWord(word) : fromGraph6(witness.instance);
  const graph6 = word ? (graph.n <= MOST_WITH_EDGES ? toGraph6(graph) : null) : witness.instance;
  const found = { format_version: 3, ...witness.statement, n: graph.n, graph6, permutation: word };
  const named = /\b(greedy|edmonds)(?:_(worst|best))?\b/;
  const [run, algorithm, ties] = named.exec(found.expression) ?? named.exec(witness.run) ?? [];
  try {
    const solver = new Solver(graph);
    found.better = solver.parts(solver.optimum());
    if (!witness.statement) Object.assign(found, { objective: "expression", expression: "optimum", ratio: `${edgesKept(found.better)}/1` });
    if (run) found.partitions = { [run]: solver.parts(solver.run(algorithm === "edmonds", ties)) };
  } catch (error) {
    if (!(error instanceof TooHard)) throw error;
  }
  return { ...found, source };
}
