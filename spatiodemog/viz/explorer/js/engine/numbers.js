// Vectors, the tails of distributions, and the keeping of results.

const ALPHA = 0.05;

/** What the data do not allow, in words for the user. */
class Problem extends Error {}

function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Add `factor` times `b` to `a`, in place. */
function addTo(a, factor, b) {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
  return a;
}

/** The chance that a chi-squared variable with one degree of freedom exceeds `square`, to seven figures. */
function chiSquaredTail(square) {
  const t = 1 / (1 + Math.sqrt(square / 8));
  const series = [0.17087277, -0.82215223, 1.48851587, -1.13520398, 0.27886807, -0.18628806, 0.09678418, 0.37409196, 1.00002368, -1.26551223];
  return t * Math.exp(-square / 2 + series.reduce((sum, term) => sum * t + term));
}

/** The two-sided p-value of Student's t, by Abramowitz and Stegun's finite series 26.7.3 and 26.7.4. */
function studentTail(t, freedom) {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(freedom));
  const [sine, cosine, odd] = [Math.sin(angle), Math.cos(angle), freedom % 2];
  let sum = 0;
  for (let power = odd, term = odd ? cosine : 1; power <= freedom - 2 && term > 1e-18; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return Math.max(0, 1 - (odd ? ((angle + sine * sum) * 2) / Math.PI : sine * sum));
}

/** The last few results, by key. */
class Recent extends Map {
  constructor(most) {
    super();
    this.most = most;
  }

  get(key, compute) {
    const value = this.has(key) ? super.get(key) : compute();
    this.delete(key);
    this.set(key, value);
    if (this.size > this.most) this.delete(this.keys().next().value);
    return value;
  }
}
