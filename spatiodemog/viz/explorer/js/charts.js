// The histogram of neighbour counts, and the charts that have one mark for each choice of weights.

const GREY = "#9aa5b1";
const ACCENT = "#1d5fa8";
const AXIS = 36;

// The charts' frames as last observed. Asking the page for them would make it lay itself out after every change.
const SIZES = new WeakMap();
const sizeOf = (chart) => SIZES.get(chart.parentNode) ?? { width: 0, height: 0 };

/** A column of a chart that answers to clicks and keys. Only the `current` one is a tab stop; arrows move along. */
function column(x, width, height, { label, current, action }, ...marks) {
  const onkeydown = (event) => {
    const step = { ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" }[event.key];
    if (step) event.currentTarget[step]?.focus();
    else if (event.key === "Enter" || event.key === " ") action();
    else return;
    event.preventDefault();
  };
  const attributes = { role: "button", tabindex: current ? 0 : -1, "aria-label": label, onclick: action, onkeydown };
  return svg("g", attributes, svg("title", {}, label), svg("rect", { x, width, y: 0, height: Math.max(0, height), fill: "transparent" }), marks);
}

const bar = (x, width, from, to, attributes) => svg("rect", { x: x + width * 0.1, width: width * 0.8, y: Math.min(from, to), height: Math.abs(to - from), ...attributes });

/** Replace a chart's contents with an axis, columns and labels, and keep the keyboard's place among the columns. */
function drawColumns(chart, range, y, columns, labels, ...more) {
  const focused = [...chart.querySelectorAll("[role=button]")].indexOf(chart.getRootNode().activeElement);
  const axis = ticks(...range, sizeOf(chart).height > 90 ? 5 : 3).flatMap((tick) => [
    svg("line", { x1: AXIS, x2: sizeOf(chart).width, y1: y(tick), y2: y(tick), stroke: "#e4e7eb" }),
    svg("text", { x: AXIS - 4, y: y(tick) + 4, "text-anchor": "end" }, Math.abs(tick) >= 1e4 ? `${brief(tick / 1000)}k` : brief(tick)),
  ]);
  const texts = labels.map(([x, text]) => svg("text", { x, y: sizeOf(chart).height - 3, "text-anchor": "middle" }, text));
  chart.replaceChildren(...axis, ...more, svg("g", {}, columns), ...texts);
  columns[focused]?.focus();
}

function drawHistogram(chart, { weights, present }, chosen, onChoose) {
  // Islands always have the first bar to themselves.
  const step = Math.ceil(weights.most / 24);
  const heights = new Array(Math.max(9, Math.ceil(weights.most / step) + 2)).fill(0);
  for (let i = 0; i < weights.n; i++) heights[Math.ceil(countOf(weights, i) / step)] += present[i];
  const range = [0, Math.max(4, ...heights)];
  const [bottom, width] = [sizeOf(chart).height - 16, Math.max(0, sizeOf(chart).width - AXIS - 4) / heights.length];
  const [y, first] = [linear(range, [bottom, 6]), heights.findIndex(Boolean)];
  const columns = heights.flatMap((height, bin) => {
    if (!height) return [];
    const [low, high, x] = [bin && (bin - 1) * step + 1, bin * step, AXIS + 2 + bin * width];
    const label = `${plural(height, "area")} with ${low === high ? "" : `${low} to `}${plural(high, "neighbour")}`;
    const mark = bar(x, width, bottom, Math.min(y(height), bottom - 2), { fill: chosen?.[0] === low ? INK : bin ? ACCENT : LINK_COLOURS.lost });
    return column(x, width, bottom, { label, current: bin === first, action: () => onChoose([low, high]) }, mark);
  });
  const labels = ticks(0, heights.length - 1, 7).map((bin) => [AXIS + 2 + (bin + 0.5) * width, String(bin * step)]);
  drawColumns(chart, range, y, columns, labels);
}

/**
 * One column for each choice, grouped by family.
 * `draw(place, x, width, y)` gives a column's label and marks, and `more(y)` what lies behind them.
 */
function drawChoices(chart, choices, range, onChoose, draw, more = () => []) {
  const families = [...new Set(choices.map(({ family }) => family))];
  const gap = choices.length > 30 ? 1.5 : 0.6;
  const width = Math.max(0, sizeOf(chart).width - AXIS - 12) / (choices.length + gap * (families.length - 1));
  const left = (place) => AXIS + 2 + (place + gap * families.indexOf(choices[place].family)) * width;
  const bottom = sizeOf(chart).height - 16;
  const y = linear(range, [bottom, 6]);
  const columns = choices.map((_, place) => {
    const [label, ...marks] = draw(place, left(place), width, y);
    return column(left(place), width, bottom, { label, action: () => onChoose(place) }, ...marks);
  });
  const spans = families.map((name) => [left(choices.findIndex(({ family }) => family === name)), left(choices.findLastIndex(({ family }) => family === name)) + width]);
  // Where there is no room for both, queen and rook share a label.
  const queen = families.indexOf("queen");
  if (families[queen + 1] === "rook" && queen >= 0 && spans[queen + 1][0] - spans[queen][0] < 34) {
    spans.splice(queen, 2, [spans[queen][0], spans[queen + 1][1]]);
    families.splice(queen, 2, spans[queen][1] - spans[queen][0] > 48 ? "queen rook" : "contig.");
  }
  drawColumns(chart, range, y, columns, spans.map(([from, to], place) => [(from + to) / 2, families[place]]), ...more(y));
}

/** Set off the current and the compared choice in such a chart. */
function markChoices(chart, current, compared) {
  chart.querySelectorAll("[role=button]").forEach((column, place) => {
    column.classList.toggle("current", place === current);
    column.classList.toggle("compared", place === compared);
    if ((column.tabIndex === 0) !== (place === current)) column.tabIndex = place === current ? 0 : -1;
  });
}

const islandText = ({ islands }) => (islands ? ` (${plural(islands, "island")})` : "");

/** Moran's I under each choice. Returns the words for the highest of those that are not `crowded` with islands. */
function drawMorans(chart, choices, morans, crowded, onChoose) {
  const textOf = (place) => `${choices[place].spec}, ${morans[place] ? fixed(morans[place].value, 4) + islandText(morans[place]) : "working"}`;
  const range = extent(morans.map((found) => found?.value), 0.03);
  drawChoices(chart, choices, range, onChoose, (place, x, width, y) => {
    return [textOf(place), bar(x, width, y(0), y(morans[place]?.value || 0), { class: "bar", opacity: crowded(morans[place]) ? 0.3 : 1 })];
  });
  if (morans.includes(null)) return `working: ${morans.filter(Boolean).length} of ${morans.length}`;
  const fair = [...morans.keys()].filter((place) => Number.isFinite(morans[place].value) && !crowded(morans[place]));
  const best = fair.reduce((best, place) => (morans[place].value > morans[best].value ? place : best), fair[0]);
  return best === undefined ? "" : `highest: ${textOf(best)}`;
}
