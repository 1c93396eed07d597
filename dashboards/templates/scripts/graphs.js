// A witness's graph, from graph6 or from a permutation. Vertices are numbered from 0.

const MOST_WITH_EDGES = 600;

function fromGraph6(text) {
  const digits = [...text].map(letter => letter.charCodeAt(0) - 63);
  const long = digits[0] === 63;
  const n = long ? (digits[1] << 12) | (digits[2] << 6) | digits[3] : digits[0];
  const edges = [];
  let bit = long ? 24 : 6;
  for (let v = 1; v < n && n <= MOST_WITH_EDGES; v++) {
    for (let u = 0; u < v; u++, bit++) {
      if ((digits[Math.floor(bit / 6)] >> (5 - (bit % 6))) & 1) edges.push([u, v]);
    }
  }
  return { n, edges, m: n <= MOST_WITH_EDGES ? edges.length : countBits(digits.slice(long ? 4 : 1)) };
}

function countBits(digits) {
  return digits.reduce((sum, digit) => sum + digit.toString(2).replaceAll("0", "").length, 0);
}

function fromWord(word) {
  const n = word.length, edges = [];
  let m = 0;
  for (let later = 1; later < n; later++) {
    for (let earlier = 0; earlier < later; earlier++) {
      if (word[earlier] < word[later]) continue;
      m++;
      if (n <= MOST_WITH_EDGES) edges.push([word[later] - 1, word[earlier] - 1]);
    }
  }
  return { n, edges, m, word };
}

function toGraph6({ n, edges }) {
  const digits = new Array(Math.ceil((n * (n - 1)) / 12)).fill(0);
  for (const [u, v] of edges) {
    const bit = (v * (v - 1)) / 2 + u;
    digits[Math.floor(bit / 6)] |= 32 >> (bit % 6);
  }
  const head = n < 63 ? [n] : [63, n >> 12, (n >> 6) & 63, n & 63];
  return [...head, ...digits].map(digit => String.fromCharCode(63 + digit)).join("");
}

function graphOf(certificate) {
  return certificate.permutation ? fromWord(certificate.permutation) : fromGraph6(certificate.graph6);
}

const pairsIn = part => (part.length * (part.length - 1)) / 2;
const edgesKept = parts => parts.reduce((sum, part) => sum + pairsIn(part), 0);

// A permutation's vertices are its values, and other graphs keep graph6's numbers.
const labelOf = (graph, v) => String(graph.word ? v + 1 : v);
