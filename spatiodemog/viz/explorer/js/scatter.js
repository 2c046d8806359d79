// The Moran scatter. Its dots are set pixel by pixel, which is quick for any number; the rest is a drawing above them.

/** An area's place among the clusters, as in the engine. */
const quadrantOf = (own, around) => (around > 0 ? (own > 0 ? 0 : 1) : own > 0 ? 3 : 2);

class Scatter {
  /** `onBrush` gets a box of standard scores, or null. */
  constructor(frame, palette, { onBrush, onHover, onPick }) {
    const [canvas, drawing] = frame.children;
    Object.assign(this, { frame, canvas, drawing, palette });
    const pixel = (event) => [event.clientX - frame.getBoundingClientRect().left, event.clientY - frame.getBoundingClientRect().top];
    const dragged = ([x, y]) => Math.hypot(x - press[0], y - press[1]) > 3;
    let press = null;
    frame.addEventListener("pointerdown", (event) => {
      press = this.scene?.z ? pixel(event) : null;
      frame.setPointerCapture(event.pointerId);
    });
    frame.addEventListener("pointermove", (event) => {
      const now = pixel(event);
      if (!press) return onHover(this.areaAt(...now));
      if (!dragged(now)) return;
      const xs = [press[0], now[0]].map(linear(this.across, this.xRange)).sort((a, b) => a - b);
      const ys = [press[1], now[1]].map(linear(this.up, this.yRange)).sort((a, b) => a - b);
      onBrush([xs[0], ys[0], xs[1], ys[1]]);
    });
    frame.addEventListener("pointerup", (event) => {
      if (press && !dragged(pixel(event))) {
        const area = this.areaAt(...pixel(event));
        if (area === null) onBrush(null);
        else onPick(area);
      }
      press = null;
    });
    frame.addEventListener("pointercancel", () => (press = null));
    frame.addEventListener("pointerleave", () => onHover(null));
  }

  /** The pixel of a pair of standard scores. */
  place(own, around) {
    return [linear(this.xRange, this.across)(own), linear(this.yRange, this.up)(around)];
  }

  areaAt(x, y) {
    if (!this.scene?.z) return null;
    let [best, least] = [null, 36];
    for (let i = 0; i < this.xs.length; i++) {
      const squared = (this.xs[i] - x) * (this.xs[i] - x) + (this.ys[i] - y) * (this.ys[i] - y);
      if (squared < least) [best, least] = [i, squared];
    }
    return best;
  }

  draw(scene) {
    this.scene = scene;
    const { z, zLag, weights } = scene;
    const { width, height } = sizeOf(this.canvas);
    this.canvas.hidden = !z || !width || !height;
    if (this.canvas.hidden) return this.drawing.replaceChildren();
    // Islands have no neighbours' mean, and so no dot.
    const around = zLag.slice();
    for (let i = 0; i < around.length; i++) if (!countOf(weights, i)) around[i] = NaN;
    Object.assign(this, { across: [38, width - 4], up: [height - 30, 4], xRange: extent(z, 0.05), yRange: extent(around, 0.05) });
    this.xs = z.map(linear(this.xRange, this.across));
    this.ys = around.map(linear(this.yRange, this.up));
    this.#drawDots(2 * width, 2 * height);
    this.#drawAxes();
  }

  /** Ring an area's dot. */
  focus(area) {
    if (this.canvas.hidden) return;
    const shown = area !== null && Number.isFinite(this.ys[area]);
    fill(this.ring, { r: shown ? 5 : 0, cx: shown ? this.xs[area] : 0, cy: shown ? this.ys[area] : 0 }, []);
  }

  #drawDots(width, height) {
    const { xs, ys, canvas } = this;
    const { z, zLag, marked } = this.scene;
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const bytes = [...this.palette.slice(0, 4), "#dde1e5"].flatMap((colour) => [...channelsOf(colour), 255]);
    const colours = new Uint32Array(Uint8Array.from(bytes).buffer);
    const [radius, dot] = [clamp(90 / Math.sqrt(z.length), 1.5, 5.5), []];
    for (let y = -6; y <= 6; y++) for (let x = -6; x <= 6; x++) if (Math.hypot(x, y) <= radius) dot.push(y * width + x);
    for (const faded of marked ? [true, false] : [false]) {
      for (let i = 0; i < xs.length; i++) {
        if (Number.isNaN(ys[i]) || (marked && !marked[i] !== faded)) continue;
        const at = Math.round(2 * ys[i]) * width + Math.round(2 * xs[i]);
        const colour = colours[faded ? 4 : quadrantOf(z[i], zLag[i])];
        for (let place = 0; place < dot.length; place++) pixels[at + dot[place]] = colour;
      }
    }
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.getContext("2d").putImageData(image, 0, 0);
  }

  #drawAxes() {
    const { across, up, xRange, yRange } = this;
    const { moran, box } = this.scene;
    const [x, y] = [linear(xRange, across), linear(yRange, up)];
    const line = (x1, y1, x2, y2, stroke, width = 1) => svg("line", { x1: x(x1), y1: y(y1), x2: x(x2), y2: y(y2), stroke, "stroke-width": width });
    const text = (attributes, words) => svg("text", { "text-anchor": "middle", ...attributes }, words);
    const ends = xRange.map((end) => (moran ? clamp(end * moran, ...yRange) / moran : end));
    this.ring = svg("circle", { fill: "#ffe14d", stroke: INK, "stroke-width": 1.5 });
    this.drawing.replaceChildren(
      ...ticks(...xRange, 6).map((tick) => text({ x: x(tick), y: up[0] + 12 }, brief(tick))),
      ...ticks(...yRange, 5).map((tick) => text({ x: across[0] - 3, y: y(tick) + 4, "text-anchor": "end" }, brief(tick))),
      text({ x: (across[0] + across[1]) / 2 - 10, y: up[0] + 26 }, "Own standard score"),
      text({ x: -(up[0] + up[1]) / 2, y: 10, transform: "rotate(-90)" }, "Neighbours' mean"),
      line(xRange[0], 0, xRange[1], 0, GREY),
      line(0, yRange[0], 0, yRange[1], GREY),
      line(ends[0], moran * ends[0], ends[1], moran * ends[1], INK, 1.5),
      box ? svg("rect", { x: x(box[0]), y: y(box[3]), width: x(box[2]) - x(box[0]), height: y(box[1]) - y(box[3]), fill: "none", stroke: INK }) : "",
      this.ring,
    );
  }
}
