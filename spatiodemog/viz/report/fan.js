// One area's counts, forecast and intervals as an SVG chart.

function fanChart(fan, row, title) {
  const [width, height, left, right, top, bottom] = [640, 280, 72, 16, 28, 28];
  const make = (tag, attributes, text = "") => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return node;
  };
  const pairs = (years, values) => years.map((year, place) => [year, values[place]]).filter(([, value]) => value !== null);
  const counts = pairs(fan.censuses, fan.counts[row]);
  const path = (name) => [[fan.launch, fan.base[row]], ...pairs(fan.years, fan.series[name]?.[row] ?? fan.years.map(() => null))];
  const points = [...counts, ...Object.keys(fan.series).flatMap(path)];
  const [first, last] = [Math.min, Math.max].map((pick) => pick(...points.map(([year]) => year)));
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...points.map(([, value]) => value)));
  const ticks = (low, high) => {
    const rough = Math.max(1, (high - low) / 6);
    const step = [1, 2, 5, 10].map((size) => size * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
    const start = Math.floor(low / step);
    return Array.from({ length: Math.max(2, Math.ceil(high / step) - start + 1) }, (_, place) => (start + place) * step);
  };
  const levels = ticks(least, most);
  const x = (year) => left + ((year - first) / (last - first || 1)) * (width - left - right);
  const y = (value) => height - bottom - ((value - levels[0]) / (levels.at(-1) - levels[0])) * (height - top - bottom);
  const line = (list) => list.map(([year, value]) => `${x(year)},${y(value)}`).join(" ");

  const bands = fan.series.lower80 ? ", with 80% and 95% intervals" : "";
  const svg = make("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title, class: "fan" });
  svg.append(make("text", { x: left, y: 14, class: "title" }, `${title}: counts and forecast${bands}`));
  for (const level of levels) {
    svg.append(make("line", { x1: left, x2: width - right, y1: y(level), y2: y(level), stroke: "#e5e5e5" }));
    svg.append(make("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, level.toLocaleString("en-US")));
  }
  for (const year of ticks(first, last).filter((each) => each >= first && each <= last)) {
    svg.append(make("text", { x: x(year), y: height - 8, "text-anchor": "middle" }, year));
  }
  for (const level of bands ? [95, 80] : []) {
    const outline = [...path(`lower${level}`), ...path(`upper${level}`).reverse()];
    svg.append(make("polygon", { points: line(outline), fill: "#0072b2", opacity: 0.18 }));
  }
  svg.append(make("polyline", { points: line(path("population")), fill: "none", stroke: "#0072b2", "stroke-width": 2 }));
  for (const [year, value] of counts) {
    svg.append(make("circle", { cx: x(year), cy: y(value), r: 3.5, fill: year > fan.launch ? "white" : "#333", stroke: "#333" }));
  }
  return svg;
}
