// A place's people by age: bars for one year, and the launch as an outline.

const BARS = ["#80cdc1", "#dfc27d", "#b2abd2"];

/** `bars` and `outline` are by sex and then age. Two sexes go left and right, and any other number is added up. */
function pyramid({ sexes, titles, noun }, bars, outline, widest, [year, launch]) {
  const [width, height, left, right, top, bottom] = [420, clamp(40 + 11 * titles.length, 130, 230), 50, 32, 4, 22];
  const mirrored = sexes.length === 2;
  const sides = mirrored ? (/^[fw]/i.test(sexes[0]) ? [1, -1] : [-1, 1]) : [1];
  const sideOf = (values, side) => titles.map((_, age) => (mirrored ? values[side * titles.length + age] : values.reduce((sum, value, at) => sum + (at % titles.length === age ? value : 0), 0)));
  const most = 1.04 * Math.max(1, ...widest.flatMap((values) => sides.flatMap((_, side) => sideOf(values, side))).filter(Number.isFinite));
  const [x, y] = [linear([mirrored ? -most : 0, most], [left, width - right]), linear([0, titles.length], [height - bottom, top])];
  const levels = ticks(0, most, mirrored ? 3.5 : 6);
  const labels = axisLabels(levels);
  const every = [1, 2, 5, 10, 20].find((step) => titles.length / step <= 16) ?? 50;
  const labelled = (age) => age === titles.length - 1 || (age % every === 0 && age < titles.length - every);

  const half = (sign, side) => [
    ...levels.flatMap((level, place) => (sign < 0 && !level ? [] : [
      svg("line", { x1: x(sign * level), x2: x(sign * level), y1: top, y2: height - bottom, class: "rule" }),
      svg("text", { x: x(sign * level), y: height - 5, "text-anchor": "middle" }, labels[place]),
    ])),
    ...sideOf(bars, side).map((value, age) =>
      svg("rect", { x: x(Math.min(0, sign * (value || 0))), y: y(age + 0.95), width: x(value || 0) - x(0), height: y(0) - y(titles.length > 40 ? 1 : 0.9), fill: BARS[side] },
        svg("title", {}, `${mirrored ? `${sexes[side]}, ` : ""}${titles[age]}: ${people(value)}`)),
    ),
    svg("polyline", {
      points: sideOf(outline, side).flatMap((value, age) => [age, age + 1].map((edge) => `${x(sign * (value || 0))},${y(edge)}`)).join(" "),
      fill: "none",
      stroke: INK,
    }),
  ];
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `People by ${noun} in ${year}`, class: "pyramid" },
    sides.flatMap(half),
    titles.flatMap((title, age) => (!labelled(age) ? [] : svg("text", { x: left - 5, y: y(age + 0.5) + 4, "text-anchor": "end" }, title))),
  );
  const keys = sides.map((sign, side) => [sign, swatch(BARS[side], mirrored ? `${sexes[side]}, ${year}` : `${year}`)]).sort(([a], [b]) => a - b);
  return html("figure", {}, chart, html("figcaption", {}, keys.map(([, key]) => key), html("span", { class: "key" }, `— ${launch}`)));
}
