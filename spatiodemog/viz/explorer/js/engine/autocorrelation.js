// Moran's I and LISA. Each follows its twin in econometrics/autocorrelation, and the tests compare the two.

const PERMUTATIONS = 999;
const TIE = 1e-9;
const [HIGH_HIGH, LOW_HIGH, LOW_LOW, HIGH_LOW, NOT_SIGNIFICANT, ISLAND] = [0, 1, 2, 3, 4, 5];

/** Standard scores; null if there are under four values, or all are the same. */
function standardise(values) {
  let [sum, squares, low, high] = [0, 0, Infinity, -Infinity];
  for (const value of values) {
    sum += value;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (values.length < 4 || !(high - low > 1e-12 * Math.max(-low, high))) return null;
  const z = new Float64Array(values);
  for (let i = 0; i < z.length; i++) squares += (z[i] -= sum / z.length) ** 2;
  const spread = Math.sqrt(squares / z.length);
  for (let i = 0; i < z.length; i++) z[i] /= spread;
  return z;
}

const moranI = (weights, z) => dot(z, times(weights, z)) / (weights.n - weights.islands);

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
  const order = new Uint32Array(n - 1);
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

/**
 * Each area's LISA cluster. An area's draws stop once neither tail can stay below alpha.
 *
 * A drawn number d stands for area d until the area under test passes it, and for area d + 1 before. So the drawn
 * values, and with them the sums that equal weights need, change at few places from one area to the next.
 */
function clusters({ n, starts, values, most, even }, z, lag, draws) {
  const enough = Math.ceil(ALPHA * (PERMUTATIONS + 1) - 1);
  const found = new Uint8Array(n).fill(ISLAND);
  const drawn = new Float64Array(PERMUTATIONS * most);
  const sums = new Float64Array(even ? drawn.length : 0);
  // For each area, a chain of the places in `drawn` that hold its number.
  const [firstUse, nextUse] = [new Int32Array(n).fill(-1), new Int32Array(drawn.length)];
  for (let turn = 0, use = 0; turn < PERMUTATIONS; turn++) {
    for (let place = 0, sum = 0; place < most; place++, use++) {
      const number = draws[turn][place];
      sum += drawn[use] = z[number + 1];
      if (even) sums[place * PERMUTATIONS + turn] = sum;
      nextUse[use] = firstUse[number];
      firstUse[number] = use;
    }
  }
  for (let i = 0; i < n; i++) {
    const from = starts[i];
    const count = starts[i + 1] - from;
    let above = 0;
    let below = 0;
    const [high, low] = [lag[i] + TIE, lag[i] - TIE];
    // Three turns at a time, whose sums the processor can work on side by side.
    for (let turn = 0; count && turn < PERMUTATIONS && (above < enough || below < enough); turn += 3) {
      let first = 0;
      let second = 0;
      let third = 0;
      if (even) {
        const at = (count - 1) * PERMUTATIONS + turn;
        first = sums[at] * values[from];
        second = sums[at + 1] * values[from];
        third = sums[at + 2] * values[from];
      } else {
        for (let link = from, at = turn * most; link < from + count; link++, at++) {
          first += values[link] * drawn[at];
          second += values[link] * drawn[at + most];
          third += values[link] * drawn[at + 2 * most];
        }
      }
      above += +(first >= low) + +(second >= low) + +(third >= low);
      below += +(first <= high) + +(second <= high) + +(third <= high);
    }
    if (count) found[i] = Math.min(above, below) < enough ? quadrant(z[i], lag[i]) : NOT_SIGNIFICANT;
    for (let use = firstUse[i]; use >= 0; use = nextUse[use]) {
      const change = z[i] - drawn[use];
      drawn[use] = z[i];
      if (even) for (let at = (use % most) * PERMUTATIONS + Math.floor(use / most); at < sums.length; at += PERMUTATIONS) sums[at] += change;
    }
  }
  return found;
}
