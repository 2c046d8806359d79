// Spatial lags, Moran's I and LISA. Each follows its twin in diagnostics.py, and the tests compare the two.

const PERMUTATIONS = 999;
const ALPHA = 0.05;
const TIE = 1e-9;
const [HIGH_HIGH, LOW_HIGH, LOW_LOW, HIGH_LOW, NOT_SIGNIFICANT, ISLAND] = [0, 1, 2, 3, 4, 5];

/** Standard scores; null if a value is missing or all are the same. */
function standardise(values) {
  let [sum, squares, low, high] = [0, 0, Infinity, -Infinity];
  for (const value of values) {
    sum += value;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (!(high - low > 1e-12 * Math.max(-low, high))) return null;
  const z = new Float64Array(values);
  for (let i = 0; i < z.length; i++) squares += (z[i] -= sum / z.length) ** 2;
  const spread = Math.sqrt(squares / z.length);
  for (let i = 0; i < z.length; i++) z[i] /= spread;
  return z;
}

/** The neighbours' weighted mean; an island has its own value. */
function spatialLag({ n, starts, others, values }, data) {
  const lag = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    let sum = starts[i] === starts[i + 1] ? data[i] : 0;
    for (let link = starts[i]; link < starts[i + 1]; link++) sum += values[link] * data[others[link]];
    lag[i] = sum;
  }
  return lag;
}

function moranI(weights, z) {
  const lag = spatialLag(weights, z);
  let [sum, linked] = [0, 0];
  for (let i = 0; i < weights.n; i++) {
    if (!countOf(weights, i)) continue;
    sum += z[i] * lag[i];
    linked++;
  }
  return sum / linked;
}

const quadrant = (own, around) => (around > 0 ? (own > 0 ? HIGH_HIGH : LOW_HIGH) : own > 0 ? HIGH_LOW : LOW_LOW);

/** The Mersenne Twister, as numpy's RandomState(0) runs it. */
function twister() {
  const state = new Uint32Array(624);
  for (let i = 1; i < 624; i++) state[i] = Math.imul(1812433253, state[i - 1] ^ (state[i - 1] >>> 30)) + i;
  let place = 0;
  return () => {
    const next = (place + 1) % 624;
    const joined = (state[place] & 0x80000000) | (state[next] & 0x7fffffff);
    let y = (state[place] = state[(place + 397) % 624] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0));
    place = next;
    y ^= y >>> 11;
    y ^= (y << 7) & 0x9d2c5680;
    y ^= (y << 15) & 0xefc60000;
    return y ^ (y >>> 18);
  };
}

/** The first `width` places of each of numpy's permutations of the n − 1 other areas. */
function drawPermutations(n, width) {
  const random = twister();
  const order = new Uint16Array(n - 1);
  return Array.from({ length: PERMUTATIONS }, () => {
    for (let i = 0; i < order.length; i++) order[i] = i;
    for (let i = order.length - 1; i > 0; i--) {
      const mask = -1 >>> Math.clz32(i);
      let j;
      do j = random() & mask;
      while (j > i);
      const moved = order[i];
      order[i] = order[j];
      order[j] = moved;
    }
    return order.slice(0, width);
  });
}

/** Each area's LISA cluster. An area's draws stop once neither tail can stay below alpha. */
function clusters({ n, starts, values }, z, lag, draws) {
  const enough = Math.ceil(ALPHA * (PERMUTATIONS + 1) - 1);
  const found = new Uint8Array(n).fill(ISLAND);
  // The other areas' values, which a draw indexes. One entry changes from each area to the next.
  const rest = z.slice(1);
  for (let i = 0; i < n; i++) {
    if (i) rest[i - 1] = z[i - 1];
    const from = starts[i];
    const count = starts[i + 1] - from;
    if (!count) continue;
    let above = 0;
    let below = 0;
    for (let turn = 0; turn < PERMUTATIONS && (above < enough || below < enough); turn++) {
      const drawn = draws[turn];
      let excess = -lag[i];
      for (let place = 0; place < count; place++) excess += values[from + place] * rest[drawn[place]];
      if (excess >= -TIE) above++;
      if (excess <= TIE) below++;
    }
    found[i] = Math.min(above, below) < enough ? quadrant(z[i], lag[i]) : NOT_SIGNIFICANT;
  }
  return found;
}

/** A value's class, as in viz/classes.py: on a mirrored scale an edge belongs to the class further from zero. */
function classOf(value, { edges, mirrored }) {
  const rounded = mirrored ? Math.round(value * 1e9) / 1e9 : value;
  let place = 0;
  for (const edge of edges) if (rounded > edge || (rounded === edge && !(mirrored && value < 0))) place++;
  return place;
}
