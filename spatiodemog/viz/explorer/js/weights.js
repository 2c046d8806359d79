// Row-standardised weights as sparse rows: area i has others[starts[i]] up to others[starts[i + 1]].

// Constant factors are left out, as standardising cancels them.
const KERNELS = {
  triangular: (u) => 1 - u,
  parabolic: (u) => 1 - u * u,
  bisquare: (u) => (1 - u * u) ** 2,
  gaussian: (u) => Math.exp(-0.5 * u * u),
};

/** The links of a family up to a choice's level. */
function buildWeights(family, choice) {
  const n = family.starts.length - 1;
  const starts = new Uint32Array(n + 1);
  const others = new Uint16Array(choice.describe.links);
  const values = new Float64Array(choice.describe.links);
  let size = 0;
  for (let i = 0; i < n; i++) {
    const [from, to] = [family.starts[i], family.starts[i + 1]];
    // As in weights/distance.py, a kernel's bandwidth reaches just past the next nearest area.
    const bandwidth = choice.shape && family.distances[family.levels.indexOf(choice.level + 1, from)] * (1 + 1e-7) + 1e-5;
    let total = 0;
    for (let link = from; link < to; link++) {
      if (family.levels[link] > choice.level) continue;
      const value = choice.shape ? KERNELS[choice.shape](family.distances[link] / bandwidth) : (family.values?.[link] ?? 1);
      others[size] = family.others[link];
      values[size++] = value;
      total += value;
    }
    for (let link = starts[i]; link < size; link++) values[link] /= total;
    starts[i + 1] = size;
  }
  return { n, starts, others, values };
}

const neighbours = (weights, i) => weights.others.subarray(weights.starts[i], weights.starts[i + 1]);
const countOf = (weights, i) => weights.starts[i + 1] - weights.starts[i];

/** The links that `weights` has and `base` lacks, as area, neighbour, area, neighbour and so on. */
function linksNotIn(weights, base) {
  const found = [];
  const seenBy = new Int32Array(weights.n).fill(-1);
  for (let i = 0; i < weights.n; i++) {
    if (base) for (const j of neighbours(base, i)) seenBy[j] = i;
    for (const j of neighbours(weights, i)) if (seenBy[j] !== i) found.push(i, j);
  }
  return found;
}

/** The same text as write_weights gives. */
function galText(weights, ids) {
  const words = ids.map((id) => id.replace(/\s/g, "_"));
  const records = words.map((word, i) => `${word} ${countOf(weights, i)}\n${Array.from(neighbours(weights, i), (j) => words[j]).join(" ")}\n`);
  return `0 ${ids.length} spatiodemog id\n${records.join("")}`;
}
