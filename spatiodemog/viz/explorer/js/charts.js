// The Moran scatter, the histogram of neighbour counts, and Moran's I across all choices.

const GREY = "#9aa5b1";
const ACCENT = "#1d5fa8";

class Scatter {
  /** `onBrush` gets a box of standard scores, or null. */
  constructor(canvas, { onBrush, onHover, onPick }) {
    this.canvas = canvas;
    let press = null;
    const dragged = (event) => Math.hypot(event.offsetX - press[0], event.offsetY - press[1]) > 3;
    canvas.addEventListener("pointerdown", (event) => {
      press = this.scene?.z ? [event.offsetX, event.offsetY] : null;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!press) return onHover(this.areaAt(event.offsetX, event.offsetY));
      if (!dragged(event)) return;
      const xs = [press[0], event.offsetX].map(linear(this.across, this.xRange)).sort((a, b) => a - b);
      const ys = [press[1], event.offsetY].map(linear(this.up, this.yRange)).sort((a, b) => a - b);
      onBrush([xs[0], ys[0], xs[1], ys[1]]);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (press && !dragged(event)) {
        const area = this.areaAt(event.offsetX, event.offsetY);
        if (area === null) onBrush(null);
        else onPick(area);
      }
      press = null;
    });
    canvas.addEventListener("pointerleave", () => onHover(null));
  }

  /** The pixel of a pair of standard scores. */
  place(own, around) {
    return [linear(this.xRange, this.across)(own), linear(this.yRange, this.up)(around)];
  }

  areaAt(x, y) {
    if (!this.scene?.z) return null;
    let [best, least] = [null, 6];
    for (const i of this.scene.linked) {
      const [dotX, dotY] = this.place(this.scene.z[i], this.scene.zLag[i]);
      const distance = Math.hypot(dotX - x, dotY - y);
      if (distance < least) [best, least] = [i, distance];
    }
    return best;
  }

  draw(scene = this.scene) {
    this.scene = scene;
    const pen = context(this.canvas);
    const { z, zLag, linked, moran, marked, box, focus, palette } = scene;
    if (!z) return;
    this.across = [42, this.canvas.clientWidth - 6];
    this.up = [this.canvas.clientHeight - 32, 4];
    this.xRange = extent(z, 0.05);
    this.yRange = extent(linked.map((i) => zLag[i]), 0.05);
    const [x, y] = [linear(this.xRange, this.across), linear(this.yRange, this.up)];
    const line = (colour, width, x0, y0, x1, y1) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      pen.beginPath();
      pen.moveTo(x(x0), y(y0));
      pen.lineTo(x(x1), y(y1));
      pen.stroke();
    };
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#52606d", textBaseline: "middle", textAlign: "center" });
    for (const tick of ticks(...this.xRange, 6)) pen.fillText(brief(tick), x(tick), this.up[0] + 9);
    pen.fillText("Own value (standard scores)", (this.across[0] + this.across[1]) / 2, this.up[0] + 24);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText("Neighbours' mean", -(this.up[0] + this.up[1]) / 2, 7);
    pen.restore();
    pen.textAlign = "right";
    for (const tick of ticks(...this.yRange, 5)) pen.fillText(brief(tick), this.across[0] - 3, y(tick));
    pen.rect(this.across[0], this.up[1], this.across[1] - this.across[0], this.up[0] - this.up[1]);
    pen.clip();
    line(GREY, 1, this.xRange[0], 0, this.xRange[1], 0);
    line(GREY, 1, 0, this.yRange[0], 0, this.yRange[1]);
    const size = Math.max(2.6, Math.min(6, 70 / Math.sqrt(z.length)));
    for (const i of linked) {
      pen.fillStyle = !marked || marked[i] ? palette[quadrant(z[i], zLag[i])] : "#dde1e5";
      pen.beginPath();
      pen.arc(x(z[i]), y(zLag[i]), size / 2, 0, 2 * Math.PI);
      pen.fill();
    }
    line(INK, 1.5, this.xRange[0], moran * this.xRange[0], this.xRange[1], moran * this.xRange[1]);
    if (box) pen.strokeRect(x(box[0]), y(box[3]), x(box[2]) - x(box[0]), y(box[1]) - y(box[3]));
    if (focus !== null && linked.includes(focus)) {
      pen.beginPath();
      pen.arc(x(z[focus]), y(zLag[focus]), 5, 0, 2 * Math.PI);
      pen.fillStyle = "#ffe14d";
      pen.fill();
      pen.stroke();
    }
  }
}

/** A bar that answers to clicks and keys. Only the `current` one is a tab stop; arrows move along. */
function bar(x, width, top, bottom, [from, to], colour, label, current, action) {
  const onkeydown = (event) => {
    const step = { ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" }[event.key];
    if (step) event.currentTarget[step]?.focus();
    else if (event.key === "Enter" || event.key === " ") action();
    else return;
    event.preventDefault();
  };
  return svg(
    "g",
    { role: "button", tabindex: current ? 0 : -1, "aria-label": label, onclick: action, onkeydown },
    svg("title", {}, label),
    svg("rect", { x, width, y: top, height: Math.max(0, bottom - top), fill: "transparent" }),
    svg("rect", { x: x + width * 0.1, width: width * 0.8, y: Math.min(from, to), height: Math.abs(to - from), fill: colour }),
  );
}

/** Replace a chart's contents with an axis, bars and labels, and keep the keyboard's place among the bars. */
function drawBars(chart, range, y, bars, labels) {
  const focused = [...chart.querySelectorAll("[role=button]")].indexOf(chart.getRootNode().activeElement);
  const axis = ticks(...range, 4).flatMap((tick) => [
    svg("line", { x1: 36, x2: chart.clientWidth, y1: y(tick), y2: y(tick), stroke: "#e4e7eb" }),
    svg("text", { x: 32, y: y(tick) + 4, "text-anchor": "end" }, brief(tick)),
  ]);
  const texts = labels.map(([x, text]) => svg("text", { x, y: chart.clientHeight - 3, "text-anchor": "middle" }, text));
  chart.replaceChildren(...axis, svg("g", {}, bars), ...texts);
  bars[focused]?.focus();
}

function drawHistogram(chart, weights, chosen, onChoose) {
  const counts = Array.from({ length: weights.n }, (_, i) => countOf(weights, i));
  const most = Math.max(...counts);
  // Islands always have the first bar to themselves.
  const step = Math.ceil(most / 32);
  const heights = new Array(Math.max(9, Math.ceil(most / step) + 2)).fill(0);
  for (const count of counts) heights[Math.ceil(count / step)]++;
  const range = [0, Math.max(4, ...heights)];
  const [bottom, width] = [chart.clientHeight - 18, Math.max(0, chart.clientWidth - 40) / heights.length];
  const y = linear(range, [bottom, 8]);
  const first = heights.findIndex(Boolean);
  const bars = heights.flatMap((height, bin) => {
    if (!height) return [];
    const [low, high] = bin ? [(bin - 1) * step + 1, bin * step] : [0, 0];
    const label = `${plural(height, "area")} with ${low === high ? "" : `${low} to `}${plural(high, "neighbour")}`;
    const colour = chosen?.[0] === low ? INK : bin ? ACCENT : LINK_COLOURS.lost;
    return bar(38 + bin * width, width, 8, bottom, [bottom, Math.min(y(height), bottom - 2)], colour, label, bin === first, () => onChoose([low, high]));
  });
  const labels = ticks(0, heights.length - 1, 8).map((bin) => [38 + (bin + 0.5) * width, String(bin * step)]);
  drawBars(chart, range, y, bars, labels);
}

const candidateText = ({ spec, describe: { islands } }, moran) => `${spec}, ${fixed(moran, 4)}${islands ? ` (${plural(islands, "island")})` : ""}`;

/** One bar per choice, grouped by family. `marks` are the current and the compared choice. */
function drawCandidates(chart, choices, morans, marks, onChoose) {
  const families = [...new Set(choices.map(({ family }) => family))];
  const gap = 2;
  const width = Math.max(0, chart.clientWidth - 50) / (choices.length + gap * (families.length - 1));
  const left = (place) => 38 + (place + gap * families.indexOf(choices[place].family)) * width;
  const range = extent(morans, 0.03);
  const bottom = chart.clientHeight - 18;
  const y = linear(range, [bottom, 6]);
  const bars = choices.map((choice, place) => {
    const colour = [ACCENT, LINK_COLOURS.lost][marks.indexOf(place)] ?? GREY;
    const label = candidateText(choice, morans[place]);
    return bar(left(place), width, 6, bottom, [y(0), y(morans[place] || 0)], colour, label, place === marks[0], () => onChoose(place));
  });
  const labels = families.map((name) => {
    const inFamily = ({ family }) => family === name;
    return [(left(choices.findIndex(inFamily)) + left(choices.findLastIndex(inFamily)) + width) / 2, name];
  });
  drawBars(chart, range, y, bars, labels);
}
