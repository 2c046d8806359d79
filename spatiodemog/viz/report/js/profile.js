// The profile of an area, a parent or the whole study area.

function figures(caption, header, rows) {
  const line = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  const table = html("table", {}, caption ? html("caption", {}, caption) : [], header ? html("thead", {}, line("th", header)) : [], html("tbody", {}, rows.map((cells) => line("td", cells))));
  return html("div", { class: "table" }, table);
}

/** The parts of a profile. `year` is the year of the pyramid, if the map shows one. */
function profileOf(data, places, row, year) {
  const parts = [historyOf, futureOf, agesOf, testsOf, valuesOf].map((part) => part(data, places, row, year)).filter(Boolean);
  return [...remarksOf(data, places, row), html("div", { class: "parts" }, parts)];
}

function remarksOf({ columns }, places, row) {
  const texts = row < places.n ? columns.filter(({ labels, values }) => labels?.[values[row]]) : [];
  return texts.map(({ title, labels, values }) => html("p", { class: "remark" }, `${title}: ${labels[values[row]]}`));
}

function historyOf({ history, forecast }, places, row) {
  if (!history) return null;
  const counts = places.of(history.counts, row).map((value, place) => [history.years[place], value]);
  const step = [1, 2, 5, 10].find((each) => counts.length <= 6 * each) ?? 20;
  const some = counts.filter(([, value], place) => value >= 0 && (counts.length - 1 - place) % step === 0).map(([year, value]) => `${people(value)}\u00a0in\u00a0${year}`);
  return html("div", { class: "history" }, fanChart({ counts, ...(forecast && linesOf(forecast, places, row)) }), html("small", {}, `Counted: ${some.join("; ")}.`));
}

function linesOf({ launch, base, years, series, others }, places, row) {
  const path = (values) => [[launch, base[row]], ...places.of(values, row).map((value, place) => [years[place], value])];
  const bands = series.lower80?.[row * years.length] >= 0 ? [95, 80].map((level) => ({ level, lower: path(series[`lower${level}`]), upper: path(series[`upper${level}`]) })) : [];
  return { launch, line: path(series.population), bands, others: others.map(({ title, values }) => ({ title, points: path(values) })) };
}

function futureOf({ forecast }, places, row) {
  if (!forecast) return null;
  const { launch, base, years, listed, series, method } = forecast;
  const [population, lower, upper, decline] = ["population", "lower80", "upper80", "decline"].map((name) => series[name] && places.of(series[name], row));
  const bound = (value) => (base[row] >= 1e7 && value < 1e12 ? `${fixed(value / 1e6, base[row] >= 5e7 ? 1 : 2)}M` : people(value));
  const rows = listed.map((at) => [
    years[at],
    people(population[at]),
    signedPercent(percentOff(population[at], Math.round(base[row]))),
    ...(lower ? [Number.isFinite(lower[at]) ? [lower[at], upper[at]].map(bound).join(" – ") : "–", chance(decline[at])] : []),
  ]);
  const header = ["Year", "People", "Change", ...(lower ? ["80% interval", "Chance of decline"] : [])];
  const table = figures(`Forecast by ${method}`, header, [[launch, people(base[row]), ...header.slice(2).map(() => "")], ...rows]);
  return fill(table, { class: "table future" }, []);
}

function agesOf({ ages }, places, row, year) {
  if (!ages) return null;
  const { years, counts, indicators } = ages;
  const at = years.map(String).indexOf(year) > 0 ? years.map(String).indexOf(year) : years.length - 1;
  const all = counts.map((values) => places.of(values, row));
  const shown = [...new Set([0, at, years.length - 1])];
  const rows = indicators.map(({ title, tenths }) => [title, ...shown.map((place) => fixed(places.of(tenths, row)[place] / 10, 1))]);
  const table = rows.length ? figures("", ["", ...shown.map((place) => years[place])], rows) : [];
  return html("div", {}, html("h4", {}, `People by ${ages.noun}`), pyramid(ages, all[at], all[0], all, [years[at], years[0]]), table);
}

/** Each method's error in each period; for a parent that of its total, and its areas' mean. */
function testsOf({ tests }, places, row) {
  if (!tests) return null;
  const { methods, periods } = tests;
  const error = ({ forecasts, actual }, place, method) => percentOff(forecasts[place * methods.length + method], actual[place]);
  const areas = row >= places.n && !places.isCut ? places.areas(row) : null;
  const overall = (method) => mean(periods.flatMap((period) => areas.map((area) => Math.abs(error(period, area, method)))));
  const rows = methods.map((title, method) => [
    title,
    ...periods.map((period) => signedPercent(error(period, row, method))),
    ...(areas ? [signedPercent(overall(method)).replace("+", "")] : []),
  ]);
  const header = ["Method", ...periods.map(({ launch, year }) => `${areas ? "Total, " : ""}${launch}–${year}`), ...(areas ? ["Mean error of its areas"] : [])];
  return figures("Past errors here (+ was too high)", header, rows);
}

/** The values of the map's layers; for a parent, its areas' mean. */
function valuesOf({ layers }, places, row) {
  if (row === places.whole) return null;
  const areas = places.areas(row);
  const listed = layers.filter(({ inProfile, scale }) => inProfile && (row < places.n || (!scale.labels && !places.isCut)));
  const rows = listed.flatMap(({ measure, scale, choices }) =>
    choices.map(({ title, values }) => [[measure, title].filter(Boolean).join(": "), valueText(mean(areas.map((area) => values[area])), scale)]),
  );
  return rows.length ? figures(row < places.n ? "On the map" : "Means of its areas", null, rows) : null;
}

function valueText(value, { labels, unit, mirrored }) {
  if (labels || !Number.isFinite(value)) return labels?.[value] ?? "no value";
  if (unit === "%") return mirrored ? signedPercent(value) : `${fixed(value, 1)}%`;
  return `${brief(Math.abs(value) < 1e-9 ? 0 : value)}${unit}`;
}
