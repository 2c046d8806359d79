// The facts of one area, and the table of models.

const MOST_NEIGHBOURS_LISTED = 200;

/** A value with the decimals that suit its layer's scale. */
function valueText(value, { edges }) {
  if (!Number.isFinite(value)) return "no value";
  const digits = Math.min(10, 3 - Math.floor(Math.log10(Math.abs(edges.at(-1)) || 1)));
  return digits > 0 ? fixed(value, digits) : whole(value);
}

/** An area's name, its `facts`, and the `rows` of its neighbours. */
function areaDetails(area, { ids, names, parents }, facts, rows, textOf, onPick) {
  const about = [names[area] !== ids[area] && ids[area], parents && `in ${parents[area]}`];
  const lines = rows.slice(0, MOST_NEIGHBOURS_LISTED).map(({ other, weight, kind }) =>
    html(
      "tr",
      { class: kind },
      html("th", { scope: "row" }, html("button", { class: "link", onclick: () => onPick(other) }, names[other]), kind === "kept" ? "" : ` ${kind}`),
      html("td", {}, fixed(weight, 3)),
      html("td", {}, textOf(other)),
    ),
  );
  const header = html("tr", {}, ["Neighbour", "Weight", "Value"].map((text) => html("th", { scope: "col" }, text)));
  return [
    html("h3", {}, names[area]),
    html("p", { class: "quiet" }, about.filter(Boolean).join(", ")),
    html("dl", {}, Object.entries(facts).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, String(value))])),
    rows.length ? html("table", {}, html("thead", {}, header), html("tbody", {}, lines)) : "",
    rows.length > lines.length ? html("p", { class: "quiet" }, `and ${whole(rows.length - lines.length)} more`) : "",
  ];
}

const STATISTICS = {
  aic: ["AIC", 1, "Fit, with a penalty for each term. Lower is better."],
  likelihood_ratio: ["Likelihood ratio", 2, "If significant, the model fits better than least squares on the same terms."],
  moran_i: ["Residual Moran's I", 3, "Near zero, the model has left no spatial pattern."],
  robust_lm_error: ["Robust LM error", 2, "If significant, neighbours share something that the model lacks."],
  robust_lm_lag: ["Robust LM lag", 2, "If significant, the outcome follows the neighbours' outcome in the same period."],
  mape: ["Out-of-sample MAPE", 2, "Mean absolute percent error of a forecast of the last census. Lower is better."],
};

/** Models side by side, each figure with that of the `compared` fits beside it. */
function modelTable({ models, listed }, fits, compared) {
  const figure = (attributes, { value, p, error } = {}, digits) => {
    const about = [error && `standard error ${brief(error)}`, Number.isFinite(p) && pText(p)].filter(Boolean).join(", ");
    const text = !digits && value && Math.abs(value) < 0.001 ? minus(value.toExponential(1)) : fixed(value, digits ?? (Math.abs(value) < 100 ? 4 : 1));
    return html("span", { ...attributes, title: about }, text, html("sup", {}, isSignificant(p) ? "*" : ""));
  };
  const line = (attributes, label, meaning, read, digits) =>
    html(
      "tr",
      attributes,
      html("th", { scope: "row", title: meaning }, label),
      models.map((_, model) => html("td", {}, figure({}, read(fits[model]), digits), compared ? figure({ class: "lost" }, read(compared[model]), digits) : "")),
    );
  const missed = [...fits, ...(compared ?? [])].some((fit) => fit.missed);
  const coefficients = listed.flatMap((name) => {
    const among = (kind) => (fit) => fit[kind]?.find((term) => term.name === name);
    const second = line({ "data-with-intercept": name, class: "intercept" }, "with an intercept", `${name}, when the model has a constant`, among("withIntercept"));
    return [line({ "data-term": name }, name, "The coefficient", among("coefficients")), ...(missed ? [second] : [])];
  });
  const statistics = Object.entries(STATISTICS)
    .filter(([key]) => models.some((model) => model.statistics.includes(key)))
    .map(([key, [label, digits, meaning]]) => line({ "data-statistic": key }, label, meaning, (fit) => fit.statistics?.[key], digits));
  const heads = models.map(({ title }, model) => html("th", { scope: "col", title: (fits[model].coefficients ?? []).map(({ name }) => name).join(", ") }, title));
  return html("table", {}, html("thead", {}, html("tr", {}, html("td"), heads)), html("tbody", {}, coefficients, statistics));
}

/** A warning where a model has no constant and the data ask for one. */
function missedConstant({ models }, fits) {
  const titles = models.filter((_, model) => fits[model].missed).map(({ title }) => title);
  if (!titles.length) return "";
  const names = new Intl.ListFormat("en-GB").format(titles.map((title) => title.replace("Model ", "")));
  const who = titles.length > 1 ? `${titles[0].startsWith("Model ") ? "Models " : ""}${names} miss` : `${titles[0]} misses`;
  return `${who} the constant, so other terms stand in for it. Judge by the figures with an intercept.`;
}
