// Row-standardised weights as sparse rows: area i has others[starts[i]] up to others[starts[i + 1]], in id order.

// Constant factors are left out, as standardising cancels them.
const KERNELS = {
  triangular: (u) => 1 - u,
  parabolic: (u) => 1 - u * u,
  bisquare: (u) => (1 - u * u) * (1 - u * u),
  gaussian: (u) => Math.exp(-0.5 * u * u),
};

/** A choice's weights among a sample's areas, from its family's rows. */
function buildWeights([all, redone], { spec, family, level, shape }, { n, members, places }) {
  const [kernel, even] = [KERNELS[shape], !shape && family !== "given"];
  if (n <= (kernel ? level + 1 : family === "knn" ? level : 1)) throw new Problem(`${n} areas are too few for ${spec}.`);
  const starts = new Uint32Array(n + 1);
  let [most, islands] = [0, 0];
  for (let place = 0; place < n; place++) {
    const i = members[place];
    const { from, to, levels } = redone.from[i] < 0 ? all : redone;
    let count = family === "knn" || kernel ? level : 0;
    if (!count) for (let link = from[i]; link < to[i]; link++) count += +(levels[link] <= level);
    starts[place + 1] = starts[place] + count;
    most = Math.max(most, count);
    islands += +!count;
  }
  if (islands === n) throw new Problem(`Weights ${spec} link none of these areas.`);
  const [others, values] = [new Uint32Array(starts[n] + 1), new Float64Array(starts[n] + 1)];
  for (let place = 0, size = 0; place < n; place++) {
    const i = members[place];
    const rows = redone.from[i] < 0 ? all : redone;
    const { levels, amounts } = rows;
    let [bandwidth, total] = [1, 0];
    // Every link is written, and one above the level is then written over: a branch here would double the time.
    for (let link = rows.from[i], end = rows.to[i]; link < end; link++) {
      others[size] = places[rows.others[link]];
      if (!even) values[size] = amounts[link];
      // As in weights/distance.py, a kernel's bandwidth reaches just past the next nearest area.
      if (kernel && levels[link] === level + 1) bandwidth = amounts[link] * (1 + 1e-7) + TIE_METRES;
      size += +(levels[link] <= level);
    }
    for (let link = starts[place]; link < size; link++) total += values[link] = even ? 1 : kernel ? kernel(values[link] / bandwidth) : values[link];
    for (let link = starts[place]; link < size; link++) values[link] /= total;
  }
  return { n, starts, others: others.subarray(0, -1), values: values.subarray(0, -1), most, islands, even };
}

/** W times a vector. */
function times({ n, starts, others, values }, data) {
  const found = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let link = starts[i], end = starts[i + 1]; link < end; link++) sum += values[link] * data[others[link]];
    found[i] = sum;
  }
  return found;
}

/** The transpose of W times a vector. */
function transposedTimes({ n, starts, others, values }, data) {
  const found = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    for (let link = starts[i], end = starts[i + 1], own = data[i]; link < end; link++) found[others[link]] += values[link] * own;
  }
  return found;
}

/** The neighbours' weighted mean; an island has its own value. */
function spatialLag(weights, data) {
  const lag = times(weights, data);
  if (weights.islands) for (let i = 0; i < weights.n; i++) if (weights.starts[i] === weights.starts[i + 1]) lag[i] = data[i];
  return lag;
}

/** Cliff and Ord's S1, the trace of W'W + WW. Rows are in id order, so each is passed once in looking for links back. */
function traceOf({ n, starts, others, values }) {
  const reached = starts.slice();
  let mutual = 0;
  for (let i = 0; i < n; i++) {
    for (let link = starts[i]; link < starts[i + 1]; link++) {
      const j = others[link];
      if (j < i) continue;
      while (reached[j] < starts[j + 1] && others[reached[j]] < i) reached[j]++;
      if (reached[j] < starts[j + 1] && others[reached[j]] === i) mutual += values[link] * values[reached[j]];
    }
  }
  return dot(values, values) + 2 * mutual;
}

/** The number of groups of areas that links hold together. */
function componentsOf({ n, starts, others }) {
  const leader = new Uint32Array(n).map((_, i) => i);
  const headOf = (i) => {
    while (leader[i] !== i) i = leader[i] = leader[leader[i]];
    return i;
  };
  let count = n;
  for (let i = 0; i < n; i++) {
    for (let link = starts[i], own = headOf(i); link < starts[i + 1]; link++) {
      const other = headOf(others[link]);
      if (other === own) continue;
      leader[Math.max(own, other)] = own = Math.min(own, other);
      count--;
    }
  }
  return count;
}

/** The number of links that two matrices have in common. */
function sharedLinks(one, other) {
  const seenBy = new Int32Array(one.n).fill(-1);
  let count = 0;
  for (let i = 0; i < one.n; i++) {
    for (let link = one.starts[i]; link < one.starts[i + 1]; link++) seenBy[one.others[link]] = i;
    for (let link = other.starts[i]; link < other.starts[i + 1]; link++) count += +(seenBy[other.others[link]] === i);
  }
  return count;
}

/** A sample's weights under the numbers of all areas. */
function spreadWeights(weights, { complete, present, members }) {
  if (complete) return weights;
  const [starts, others] = [new Uint32Array(present.length + 1), new Uint32Array(weights.others.length)];
  for (let i = 0, place = 0; i < present.length; i++) starts[i + 1] = weights.starts[(place += present[i])];
  for (let link = 0; link < others.length; link++) others[link] = members[weights.others[link]];
  return { ...weights, n: present.length, starts, others };
}
