// The legend, the table of one area's neighbours, and the table of models.

const swatch = (colour, text) => html("span", { class: "key" }, html("i", { style: `background: ${colour}` }), text);

function legendOf({ edges, colours, mirrored }) {
  const steps = colours.map((colour, place) => {
    const edge = place < edges.length ? (mirrored && edges[place] > 0 ? "+" : "") + brief(edges[place]) : "";
    return html("span", { style: `border-top-color: ${colour}` }, html("b", {}, edge));
  });
  return html("span", { class: "scale" }, steps);
}

/** An area's neighbours under `weights`, and those that only `compared` gives it. */
function neighbourRows(area, weights, compared) {
  const own = [...neighbours(weights, area)];
  const before = compared ? [...neighbours(compared, area)] : own;
  const rows = own.map((other, place) => ({
    other,
    weight: weights.values[weights.starts[area] + place],
    kind: before.includes(other) ? "kept" : "gained",
  }));
  const lost = before.filter((other) => !own.includes(other)).map((other) => ({ other, weight: 0, kind: "lost" }));
  return [...rows.sort((a, b) => b.weight - a.weight), ...lost];
}

/** A value with the decimals that suit its layer's scale. */
function valueText(value, { edges }) {
  if (!Number.isFinite(value)) return "no value";
  const digits = Math.min(10, 3 - Math.floor(Math.log10(Math.abs(edges.at(-1)) || 1)));
  return digits > 0 ? fixed(value, digits) : whole(value);
}

function neighbourTable(rows, names, textOf, onPick) {
  const lines = rows.map(({ other, weight, kind }) =>
    html(
      "tr",
      { class: kind },
      html("th", { scope: "row" }, html("button", { class: "link", onclick: () => onPick(other) }, names[other]), kind === "kept" ? "" : ` ${kind}`),
      html("td", {}, fixed(weight, 3)),
      html("td", {}, textOf(other)),
    ),
  );
  const header = html("tr", {}, ["Neighbour", "Weight", "Value"].map((text) => html("th", { scope: "col" }, text)));
  return html("table", {}, html("thead", {}, header), html("tbody", {}, lines));
}

const MODEL_ROWS = [
  ["lag", "Lag coefficient", 4, "The effect of the neighbours' previous growth."],
  ["aic", "AIC", 1, "Fit, with a penalty for each term. Lower is better."],
  ["moran_i", "Residual Moran's I", 3, "Near zero, the model has left no spatial pattern."],
  ["robust_lm_error", "Robust LM error", 2, "If significant, neighbours share something that the model lacks."],
  ["robust_lm_lag", "Robust LM lag", 2, "If significant, growth follows the neighbours' growth in the same period."],
  ["mape", "Out-of-sample MAPE", 2, "Mean absolute percent error of a forecast of the last census. Lower is better."],
];

/** Models side by side, each figure with that of the compared choice beside it. */
function modelTable(choice, compared) {
  const numbers = Object.keys(choice.models);
  const figure = (tag, attributes, [value, p] = [], digits) =>
    html(tag, { ...attributes, title: Number.isFinite(p) ? pText(p) : "" }, fixed(value, digits), html("sup", {}, Number.isFinite(p) && p < ALPHA ? "*" : ""));
  const lines = MODEL_ROWS.map(([key, label, digits, meaning]) =>
    html(
      "tr",
      { "data-statistic": key },
      html("th", { scope: "row", title: meaning }, label),
      numbers.map((number) =>
        html("td", {}, figure("span", {}, choice.models[number][key], digits), compared ? figure("span", { class: "lost" }, compared.models[number][key], digits) : ""),
      ),
    ),
  );
  const heads = numbers.map((number) => html("th", { scope: "col", title: (choice.models[number].terms ?? []).join(", ") }, `Model ${number}`));
  return html("table", {}, html("thead", {}, html("tr", {}, html("td"), heads)), html("tbody", {}, lines));
}
