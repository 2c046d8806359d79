// Least squares and the tests of its residuals, as in econometrics/. The tests compare the two.

const SINGULAR = 1e-9;

/** Regress `y` on `terms`, each a name with its values. Robust standard errors are White's (HC1). */
function leastSquares(y, terms, robust) {
  const [n, k] = [y.length, terms.length];
  if (n <= k) throw new Problem(`${n} areas are too few to estimate ${k} coefficients.`);
  // Gram and Schmidt's method turns the columns X into an orthonormal basis, X times `inverse`.
  const [basis, inverse] = [[], []];
  for (const [place, { name, values }] of terms.entries()) {
    const [column, recipe] = [values.slice(), new Float64Array(k)];
    recipe[place] = 1;
    for (const [before, other] of basis.entries()) {
      const share = dot(other, column);
      addTo(column, -share, other);
      addTo(recipe, -share, inverse[before]);
    }
    const length = Math.sqrt(dot(column, column));
    if (!(length > SINGULAR * Math.sqrt(dot(values, values)))) throw new Problem(`Under these weights, ${name} is an exact combination of the other terms.`);
    basis.push(addTo(new Float64Array(n), 1 / length, column));
    inverse.push(addTo(new Float64Array(k), 1 / length, recipe));
  }
  const [residuals, estimates] = [y.slice(), new Float64Array(k)];
  for (const [place, column] of basis.entries()) {
    const share = dot(column, residuals);
    addTo(residuals, -share, column);
    addTo(estimates, share, inverse[place]);
  }
  const squares = dot(residuals, residuals);
  const coefficients = terms.map(({ name }, term) => {
    let variance = squares * inverse.reduce((sum, recipe) => sum + recipe[term] ** 2, 0);
    if (robust) {
      const influence = basis.reduce((sum, column, place) => addTo(sum, inverse[place][term], column), new Float64Array(n));
      for (let i = 0; i < n; i++) influence[i] *= residuals[i];
      variance = n * dot(influence, influence);
    }
    const error = Math.sqrt(variance / (n - k));
    return { name, value: estimates[term], error, p: studentTail(estimates[term] / error, n - k) };
  });
  return { y, terms, basis, residuals, squares, coefficients };
}

/** Backward elimination: of the terms that are `optional`, the weakest goes until one is left. */
function eliminate(y, terms, robust) {
  const fit = leastSquares(y, terms, robust);
  const strengths = fit.coefficients.map(({ value, error }, place) => (terms[place].optional ? Math.abs(value / error) : Infinity));
  if (terms.filter(({ optional }) => optional).length < 2) return fit;
  return eliminate(y, terms.toSpliced(strengths.indexOf(Math.min(...strengths)), 1), robust);
}

/** Moran's I of the residuals, with Cliff and Ord's moments, and Anselin's robust Lagrange multiplier tests. */
function residualTests({ y, basis, residuals, squares }, weights) {
  if (squares <= 1e-20 * dot(y, y)) return {}; // only rounding error is left to test
  const [n, k, linked, trace] = [y.length, basis.length, weights.n - weights.islands, (weights.trace ??= traceOf(weights))];
  const [variance, around] = [squares / n, times(weights, residuals)];
  const crossed = dot(residuals, around);
  let [diagonal, moment] = [0, trace];
  for (const column of basis) {
    const both = addTo(times(weights, column), 1, transposedTimes(weights, column));
    diagonal += dot(column, both) / 2;
    moment += basis.reduce((sum, other) => sum + dot(other, both) ** 2 / 2, 0) - dot(both, both);
  }
  moment -= (2 * diagonal ** 2) / (n - k);
  const moran = crossed / (linked * variance);
  const square = (moran + (n * diagonal) / (linked * (n - k))) ** 2 / ((n * n * moment) / (linked ** 2 * (n - k) * (n - k + 2)));

  const laggedFit = addTo(times(weights, y), -1, around);
  const [error, lag] = [crossed / variance, (crossed + dot(residuals, laggedFit)) / variance];
  for (const column of basis) addTo(laggedFit, -dot(column, laggedFit), column);
  const beyond = dot(laggedFit, laggedFit) / variance;
  const tested = (value) => ({ value, p: chiSquaredTail(value) });
  return {
    moran_i: { value: moran, p: chiSquaredTail(square) },
    robust_lm_error: tested((error - (trace * lag) / (beyond + trace)) ** 2 / ((trace * beyond) / (beyond + trace))),
    robust_lm_lag: tested((lag - error) ** 2 / beyond),
  };
}

const aicOf = ({ y, terms, squares }) => 2 * terms.length + y.length * (Math.log((2 * Math.PI * squares) / y.length) + 1);
