// A place's counts, with its forecast and intervals.

const FAN = { line: "#0072b2", 80: "#a1cae3", 95: "#d9e9f4", others: ["#d55e00", "#009e73", "#cc79a7", "#e69f00", "#999933", "#56b4e9"] };

/** `counts`, `line`, each of `others` and both sides of `bands` are lists of [year, people]. */
function fanChart({ counts, launch = Infinity, line = [], bands = [], others = [] }) {
  const [width, height, right, top, bottom] = [420, 210, 16, 8, 22];
  const known = (points) => points.filter(([, value]) => Number.isFinite(value));
  const valuesOf = (lists) => known(lists.flat()).map(([, value]) => value);
  const lines = [counts, line, ...others.map(({ points }) => points)];
  const [years, central] = [lines.flat().map(([year]) => year), valuesOf(lines)];
  if (!central.length) return "";
  const all = [...central, ...valuesOf(bands.flatMap(({ lower, upper }) => [lower, upper]))];
  // A very wide band runs off the top. The axis spans about half of the level at least, so that a small change looks small.
  let [least, most] = [Math.min(...all), Math.min(Math.max(...all), 3 * Math.max(...central, 1))];
  const room = Math.max(0.04 * (most - least), (Math.max(0.45 * most, 4) - (most - least)) / 2);
  [least, most] = [least < most / 3 ? 0 : Math.max(0, least - room), most + room];
  const levels = ticks(least, most, 7);
  const labels = axisLabels(levels);
  const left = 12 + 6.4 * Math.max(...labels.map((label) => label.length));
  const [first, last] = [Math.min(...years), Math.max(...years)];
  const [x, y] = [linear([first, last > first ? last : first + 1], [left + 6, width - right]), linear([least, most], [height - bottom, top])];
  const trace = (points) => known(points).map(([year, value]) => `${x(year).toFixed(1)},${Math.max(top, y(value)).toFixed(1)}`).join(" ");
  const stroke = (points, colour, size) => svg("polyline", { points: trace(points), fill: "none", stroke: colour, "stroke-width": size });
  const colourOf = (place) => FAN.others[place % FAN.others.length];

  const chart = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Population by year", class: "fan" },
    bands.map(({ level, lower, upper }) => svg("polygon", { points: trace([...lower, ...upper.toReversed()]), fill: FAN[level] })),
    levels.map((level) => svg("line", { x1: left, x2: width - right, y1: y(level), y2: y(level), class: "rule" })),
    levels.map((level, place) => svg("text", { x: left - 5, y: y(level) + 4, "text-anchor": "end" }, labels[place])),
    ticks(first, Math.max(last, first + 1), 7).filter(Number.isInteger).map((year) => svg("text", { x: x(year), y: height - 5, "text-anchor": "middle" }, year)),
    stroke(counts.filter(([year]) => year <= launch), INK, 1),
    others.map(({ points }, place) => stroke(points, colourOf(place), 1.5)),
    stroke(line, FAN.line, 2.2),
    known(counts).map(([year, value]) =>
      svg("circle", { cx: x(year), cy: y(value), r: counts.length > 15 ? 2 : 3.2, fill: year > launch ? "white" : INK, stroke: INK }, svg("title", {}, `${year}: ${people(value)}`)),
    ),
  );
  const keys = [
    html("span", { class: "key" }, "● count"),
    counts.some(([year]) => year > launch) ? html("span", { class: "key" }, "○ later count") : [],
    known(line).length > 1 ? swatch(FAN.line, "forecast") : [],
    ...bands.toReversed().map(({ level }) => swatch(FAN[level], `${level}% interval`)),
    ...others.map(({ title }, place) => swatch(colourOf(place), title)),
  ];
  return html("figure", {}, chart, html("figcaption", {}, keys.flat()));
}
