// What the page asks of its worker. Choices, layers and models are known by their places in the page's data.

class Engine {
  #samples = new Recent(8);
  #weights = new Recent(4);
  #fits = new Recent(12);
  #growth = new Recent(2);
  #draws = new Recent(2);
  #sampleOfValues = new WeakMap();

  constructor({ ground, columns, choices, layers, models, n }) {
    Object.assign(this, { columns, choices, layers, models, families: new Families(ground, n) });
  }

  /** A layer under a choice of weights, among the areas that have a value; without any, the weights among all. */
  analyse(choice, layer) {
    const found = { problem: null };
    let [sample, weights] = [this.families.everyone, null];
    try {
      found.values = this.#values(choice, layer);
      weights = this.#weightsOf(choice, this.#sampleOf(found.values));
      sample = this.#sampleOf(found.values);
      const own = sample.cut(found.values);
      const z = standardise(own);
      found.lag = sample.spread(spatialLag(weights, own));
      if (!z) throw new Problem("Moran's I and LISA need at least four areas, and values that differ.");
      Object.assign(found, { z: sample.spread(z), zLag: sample.spread(spatialLag(weights, z)), moran: moranI(weights, z) });
    } catch (error) {
      found.problem = Engine.#explained(error);
      weights ??= this.#weightsOf(choice, sample);
    }
    const describe = { areas: sample.n, links: weights.others.length, islands: weights.islands, components: componentsOf(weights) };
    return { ...found, describe, present: sample.present, weights: spreadWeights(weights, sample) };
  }

  /** Each area's LISA cluster; one past the kinds where it has no value. */
  clusters(choice, layer) {
    const values = this.#values(choice, layer);
    const sample = this.#sampleOf(values);
    const [weights, z] = [this.#weightsOf(choice, sample), standardise(sample.cut(values))];
    const width = Math.min(sample.n - 1, Math.max(256, 2 ** Math.ceil(Math.log2(weights.most))));
    const draws = this.#draws.get(`${sample.n} ${width}`, () => drawPermutations(sample.n, width));
    return sample.spread(clusters(weights, z, times(weights, z), draws), ISLAND + 1);
  }

  /** Another choice's weights among the same areas as `analyse`, and the links gained and lost against it. */
  compare(choice, layer, other) {
    const among = (sample) => {
      const [own, before] = [this.#weightsOf(choice, sample), this.#weightsOf(other, sample)];
      const shared = sharedLinks(own, before);
      return { weights: spreadWeights(before, sample), gained: own.others.length - shared, lost: before.others.length - shared };
    };
    return Engine.#attempt(() => among(this.#sampleOf(this.#values(choice, layer))), () => among(this.families.everyone));
  }

  /** Moran's I alone, for the chart of every choice. */
  moran(choice, layer) {
    const compute = () => {
      const values = this.#values(choice, layer);
      const sample = this.#sampleOf(values);
      const [weights, z] = [this.#weightsOf(choice, sample), standardise(sample.cut(values))];
      return { value: z ? moranI(weights, z) : NaN, islands: weights.islands, areas: sample.n };
    };
    return Engine.#attempt(compute, () => ({ value: NaN, islands: 0 }));
  }

  /** Each model's coefficients and statistics; `problem` says why any are absent. */
  fit(choice) {
    return this.models.map((model) => {
      if (model.results) return model.results[choice];
      if (!model.fit) return { problem: model.problem };
      const failed = (problem) => ({ problem });
      const found = Engine.#attempt(() => this.#summary(choice, model.fit), failed);
      const tested = model.trial && Engine.#attempt(() => ({ mape: { value: meanSize(this.#errors(choice, model.trial)) } }), failed);
      return { ...found, problem: found.problem ?? tested?.problem ?? model.problem, statistics: { ...found.statistics, mape: tested?.mape } };
    });
  }

  /** The same text as write_weights gives. */
  gal(choice, ids) {
    const { starts, others } = this.#weightsOf(choice, this.families.everyone);
    const words = ids.map((id) => id.replace(/\s/g, "_"));
    const record = (word, i) => `${word} ${starts[i + 1] - starts[i]}\n${Array.from(others.subarray(starts[i], starts[i + 1]), (j) => words[j]).join(" ")}\n`;
    return `0 ${ids.length} spatiodemog id\n${words.map(record).join("")}`;
  }

  static #explained(error) {
    if (error instanceof Problem) return error.message;
    throw error;
  }

  static #attempt(compute, otherwise) {
    try {
      return compute();
    } catch (error) {
      return otherwise(Engine.#explained(error));
    }
  }

  #sampleOf(values) {
    if (!this.#sampleOfValues.has(values)) this.#sampleOfValues.set(values, Sample.absent(values));
    const key = this.#sampleOfValues.get(values);
    return key ? this.#samples.get(key, () => Object.assign(new Sample(values), { key })) : this.families.everyone;
  }

  #weightsOf(choice, sample) {
    const wanted = this.choices[choice];
    return this.#weights.get(`${choice} ${sample.key}`, () => buildWeights(this.families.rows(wanted.family, sample), wanted, sample));
  }

  #values(choice, layer) {
    const [kind, ...parts] = this.layers[layer].source;
    if (kind === "column") return this.columns[parts[0]];
    if (kind === "growth") {
      const [start, end] = parts.map((place) => this.columns[place]);
      return this.#growth.get(layer, () => end.map((count, i) => (count > 0 && start[i] > 0 ? Math.log(count / start[i]) : NaN)));
    }
    const model = this.models[parts[0]];
    if (model.results) {
      const result = model.results[choice];
      if (!(kind in result)) throw new Problem(result.problem);
      return this.columns[result[kind]];
    }
    if (kind === "errors") return this.#errors(choice, model.trial);
    return this.#sampleOf(this.columns[model.fit.y]).spread(this.#fitted(choice, model.fit).residuals);
  }

  #scope(choice, column) {
    const sample = this.#sampleOf(this.columns[column]);
    return { columns: this.columns, sample, weights: () => this.#weightsOf(choice, sample) };
  }

  #fitted(choice, design) {
    const fits = this.#fits.get(design, () => new Recent(1));
    return fits.get(design.spatial ? choice : 0, () => {
      const scope = this.#scope(choice, design.y);
      const terms = design.terms.map((term) => ({ ...term, values: cook(term.recipe, scope) }));
      const undefinedTerm = terms.find(({ values }) => !Number.isFinite(dot(values, values)));
      if (undefinedTerm) throw new Problem(`Under these weights, ${undefinedTerm.name} is undefined for some areas.`);
      return eliminate(cook(["column", design.y], scope), terms, design.robust);
    });
  }

  #summary(choice, design) {
    const fit = this.#fitted(choice, design);
    const weights = this.#scope(choice, design.y).weights();
    const found = { coefficients: fit.coefficients, statistics: { aic: { value: aicOf(fit) }, ...residualTests(fit, weights) }, islands: weights.islands, areas: weights.n };
    if (!design.testConstant) return found;
    const terms = [{ name: "intercept", values: fit.y.map(() => 1) }, ...fit.terms];
    const withIntercept = Engine.#attempt(() => leastSquares(fit.y, terms, design.robust).coefficients, () => null);
    return { ...found, withIntercept, missed: withIntercept?.[0].p < ALPHA };
  }

  /** Percent errors for the last census. Areas that the regression cannot forecast keep those of its stand-in. */
  #errors(choice, trial) {
    const scope = this.#scope(choice, trial.launch);
    const growth = scope.sample.spread(projectedGrowth(this.#fitted(choice, trial.design).coefficients, trial, scope));
    const [launch, actual, known] = [trial.launch, trial.actual, trial.standIn].map((place) => this.columns[place]);
    const errors = known.slice();
    for (const i of scope.sample.members) {
      if (Number.isNaN(known[i])) continue;
      errors[i] = 100 * ((launch[i] * Math.exp(growth[i])) / actual[i] - 1);
      if (!Number.isFinite(errors[i])) throw new Problem("Under these weights, the forecast grows without bound.");
    }
    return errors;
  }
}

function meanSize(values) {
  let [sum, count] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    sum += Math.abs(values[i]);
    count++;
  }
  return sum / count;
}
