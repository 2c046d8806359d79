// The regressors, from the recipes that recipes.py made of their expressions.

const OPERATIONS = {
  ...{ log: Math.log, log10: Math.log10, log1p: Math.log1p, sqrt: Math.sqrt, exp: Math.exp, abs: Math.abs, USub: (a) => -a },
  ...{ Add: (a, b) => a + b, Sub: (a, b) => a - b, Mult: (a, b) => a * b, Div: (a, b) => a / b, Pow: Math.pow },
  ...{ Eq: (a, b) => a === b, NotEq: (a, b) => a !== b, Lt: (a, b) => a < b, LtE: (a, b) => a <= b, Gt: (a, b) => a > b, GtE: (a, b) => a >= b },
};

/** A recipe's values among a sample's areas. In a forecast, `past` has each step's growth so far, and the running sum. */
function cook([kind, ...parts], scope) {
  const { columns, sample, weights, past } = scope;
  if (kind === "column") return sample.cut(columns[parts[0]]);
  if (kind === "growth" || kind === "people") {
    const [{ growth, sum }, units] = [past[parts[0]], cook(parts[1], scope)];
    return units.map((unit, i) => unit * (kind === "growth" ? growth[i] : Math.exp(sum[i] - parts[0] - 1)));
  }
  const [first, second = first] = parts.map((part) => cook(part, scope));
  return kind === "W" ? spatialLag(weights(), first) : first.map((value, i) => OPERATIONS[kind](value, second[i]));
}

/** Log growth over all `steps`, each of which starts from the one before. The last may be a share of one. */
function projectedGrowth(coefficients, { design, steps }, scope) {
  const past = [];
  for (const { share, recipes } of steps) {
    const growth = new Float64Array(scope.sample.n);
    for (const { name, value } of coefficients) addTo(growth, value, cook(recipes[design.terms.findIndex((term) => term.name === name)], { ...scope, past }));
    past.push({ growth, sum: addTo(past.at(-1)?.sum.slice() ?? new Float64Array(growth.length), share, growth) });
  }
  return past.at(-1).sum;
}
