// The zoomable map: one canvas for the areas, one for borders and links, and one for what follows the pointer.

const INK = "#1f2933";
const LINK_COLOURS = { kept: INK, gained: "#6a1b9a", lost: "#e66100" };

/** Outlines as lists of x, y, x, y, each with the number of its shape. */
function readRings({ owner, lengths, steps }) {
  const xy = steps.slice();
  for (let place = 2; place < xy.length; place++) xy[place] += xy[place - 2];
  let start = 0;
  return Array.from(lengths, (length, ring) => ({ owner: owner[ring], xy: xy.subarray(start, (start += 2 * length)) }));
}

function toShapes(rings) {
  const shapes = [];
  for (const { owner, xy } of readRings(rings)) {
    const { path, box } = (shapes[owner] ??= { path: new Path2D(), box: [Infinity, Infinity, -Infinity, -Infinity] });
    for (let place = 0; place < xy.length; place += 2) {
      const [x, y] = [xy[place], xy[place + 1]];
      if (place) path.lineTo(x, y);
      else path.moveTo(x, y);
      box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
    }
  }
  return shapes;
}

class MapView {
  constructor(frame, shapes, { onHover, onPick }) {
    this.frame = frame;
    [this.base, this.lines, this.overlay] = frame.querySelectorAll("canvas");
    this.size = shapes.size;
    this.anchors = shapes.anchors;
    this.n = shapes.anchors.length / 2;
    this.areas = shapes.areas && toShapes(shapes.areas);
    frame.classList.toggle("points", !this.areas);
    this.outlines = toShapes(shapes.outlines);
    this.radius = Math.max(1.5, Math.min(6, 60 / Math.sqrt(this.n)));
    this.probe = document.createElement("canvas").getContext("2d");
    // Smallest first for picking and last for drawing, so a village is never lost under its town.
    const span = (i) => (this.areas?.[i] ? this.areas[i].box[2] - this.areas[i].box[0] : 0);
    this.order = Array.from({ length: this.n }, (_, i) => i).sort((a, b) => span(b) - span(a));
    this.view = { zoom: 1, x: this.size[0] / 2, y: this.size[1] / 2 };
    this.scene = { colours: [], links: {}, focus: null };
    this.listen(onHover, onPick);
  }

  get scale() {
    const fit = Math.min((this.frame.clientWidth - 24) / this.size[0], (this.frame.clientHeight - 24) / this.size[1]);
    return this.view.zoom * (Number.isFinite(fit) && fit > 0 ? fit : 1);
  }

  /** Where an area's anchor is, in pixels from the map's corner. */
  place(i) {
    const { scale, view, frame } = this;
    return [frame.clientWidth / 2 + (this.anchors[2 * i] - view.x) * scale, frame.clientHeight / 2 + (this.anchors[2 * i + 1] - view.y) * scale];
  }

  toGrid(x, y) {
    const { scale, view, frame } = this;
    return [view.x + (x - frame.clientWidth / 2) / scale, view.y + (y - frame.clientHeight / 2) / scale];
  }

  areaAt(pixelX, pixelY) {
    const [x, y] = this.toGrid(pixelX, pixelY);
    if (this.areas) {
      const holds = ({ box, path }) => x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3] && this.probe.isPointInPath(path, x, y, "evenodd");
      return this.order.findLast((i) => this.areas[i] && holds(this.areas[i])) ?? null;
    }
    let [best, least] = [null, (this.radius + 6) / this.scale];
    for (let i = 0; i < this.n; i++) {
      const distance = Math.hypot(this.anchors[2 * i] - x, this.anchors[2 * i + 1] - y);
      if (distance < least) [best, least] = [i, distance];
    }
    return best;
  }

  moveTo(zoom, x, y) {
    const within = (value, low, high) => Math.min(high, Math.max(low, value));
    this.view = { zoom: within(zoom, 1, 400), x: within(x, 0, this.size[0]), y: within(y, 0, this.size[1]) };
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(() => this.redraw());
  }

  /** Zoom about a pixel, by default the middle. */
  zoomBy(factor, pixel = [this.frame.clientWidth / 2, this.frame.clientHeight / 2]) {
    const [x, y] = this.toGrid(...pixel);
    const zoom = Math.min(400, Math.max(1, this.view.zoom * factor));
    const shrink = this.view.zoom / zoom;
    this.moveTo(zoom, x + (this.view.x - x) * shrink, y + (this.view.y - y) * shrink);
  }

  panBy(dx, dy) {
    this.moveTo(this.view.zoom, this.view.x + dx / this.scale, this.view.y + dy / this.scale);
  }

  showAll() {
    this.moveTo(1, this.size[0] / 2, this.size[1] / 2);
  }

  /** Centre on an area, close enough to tell its neighbours apart. */
  show(i, around) {
    const [x, y] = this.anchors.subarray(2 * i);
    const reach = Math.max(...Array.from(around, (j) => Math.hypot(this.anchors[2 * j] - x, this.anchors[2 * j + 1] - y)), 0);
    this.moveTo(reach ? Math.max(...this.size) / (5 * reach) : 4, x, y);
  }

  listen(onHover, onPick) {
    const { overlay } = this;
    let press = null;
    overlay.addEventListener("pointerdown", (event) => {
      press = { x: event.offsetX, y: event.offsetY, moved: false };
      overlay.setPointerCapture(event.pointerId);
    });
    overlay.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
      if (!press) return onHover(this.areaAt(x, y));
      if (!press.moved && Math.hypot(x - press.x, y - press.y) < 4) return;
      this.panBy(press.x - x, press.y - y);
      press = { x, y, moved: true };
    });
    overlay.addEventListener("pointerup", (event) => {
      if (press && !press.moved) onPick(this.areaAt(event.offsetX, event.offsetY));
      press = null;
    });
    overlay.addEventListener("pointercancel", () => (press = null));
    overlay.addEventListener("pointerleave", () => onHover(null));
    const wheel = (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)), [event.offsetX, event.offsetY]);
    };
    overlay.addEventListener("wheel", wheel, { passive: false });
    const keys = {
      ArrowLeft: () => this.panBy(-60, 0),
      ArrowRight: () => this.panBy(60, 0),
      ArrowUp: () => this.panBy(0, -60),
      ArrowDown: () => this.panBy(0, 60),
      "+": () => this.zoomBy(1.6),
      "=": () => this.zoomBy(1.6),
      "-": () => this.zoomBy(1 / 1.6),
      0: () => this.showAll(),
      Enter: () => onPick(this.areaAt(overlay.clientWidth / 2, overlay.clientHeight / 2)),
    };
    overlay.addEventListener("keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  /** Change parts of the scene. Only the canvases that they touch are drawn again. */
  update(changes) {
    const before = this.scene;
    this.scene = { ...before, ...changes };
    if (this.scene.colours !== before.colours || this.scene.marked !== before.marked) this.drawAreas();
    if (this.scene.links !== before.links) this.drawLines();
    this.drawFocus();
  }

  redraw() {
    this.drawAreas();
    this.drawLines();
    this.drawFocus();
  }

  /** A cleared pen in grid units, and the length of one pixel. */
  pen(canvas) {
    const { scale, view } = this;
    const pen = context(canvas);
    pen.transform(scale, 0, 0, scale, canvas.clientWidth / 2 - view.x * scale, canvas.clientHeight / 2 - view.y * scale);
    pen.lineJoin = "bevel";
    return [pen, 1 / scale];
  }

  pathOf(i, pixel, grow = 0) {
    if (this.areas?.[i]) return this.areas[i].path;
    const dot = new Path2D();
    dot.arc(this.anchors[2 * i], this.anchors[2 * i + 1], (this.radius + grow) * pixel, 0, 2 * Math.PI);
    return dot;
  }

  drawAreas() {
    const [pen, pixel] = this.pen(this.base);
    const { colours, marked } = this.scene;
    Object.assign(pen, { strokeStyle: INK, lineWidth: 0.5 * pixel });
    const [[left, top], [right, bottom]] = [this.toGrid(0, 0), this.toGrid(this.base.clientWidth, this.base.clientHeight)];
    for (const i of this.order) {
      const box = this.areas?.[i]?.box;
      if (!colours[i] || (box && (box[2] < left || box[0] > right || box[3] < top || box[1] > bottom))) continue;
      const path = this.pathOf(i, pixel);
      pen.globalAlpha = !marked || marked[i] ? 1 : 0.14;
      pen.fillStyle = colours[i];
      pen.fill(path, "evenodd");
      if (!this.areas) pen.stroke(path);
    }
  }

  /** Borders and the links of all areas, which do not change with the mapped variable. Points lie above them. */
  drawLines() {
    const [pen, pixel] = this.pen(this.lines);
    if (this.areas) {
      Object.assign(pen, { strokeStyle: "#3e4c5950", lineWidth: Math.min(0.6, (12 * this.view.zoom) / Math.sqrt(this.n)) * pixel });
      this.areas.forEach(({ path }) => pen.stroke(path));
      Object.assign(pen, { strokeStyle: "#323f4b", lineWidth: 0.9 * pixel });
    } else {
      Object.assign(pen, { fillStyle: "#f3f4f5", strokeStyle: "#c3c8ce", lineWidth: 0.7 * pixel });
      this.outlines.forEach(({ path }) => pen.fill(path, "evenodd"));
    }
    this.outlines.forEach(({ path }) => pen.stroke(path));
    pen.globalAlpha = 0.7;
    this.drawLinks(pen, this.scene.links, 0.6 * pixel, 0);
  }

  drawLinks(pen, links, width, dash) {
    for (const [kind, pairs] of Object.entries(links)) {
      Object.assign(pen, { strokeStyle: LINK_COLOURS[kind], lineWidth: width });
      pen.setLineDash(kind === "lost" && dash ? [dash, dash] : []);
      pen.beginPath();
      for (let place = 0; place < pairs.length; place += 2) {
        pen.moveTo(this.anchors[2 * pairs[place]], this.anchors[2 * pairs[place] + 1]);
        pen.lineTo(this.anchors[2 * pairs[place + 1]], this.anchors[2 * pairs[place + 1] + 1]);
      }
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  drawFocus() {
    const [pen, pixel] = this.pen(this.overlay);
    const { focus } = this.scene;
    if (!focus) return;
    const outline = (i, colour, width) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width * pixel });
      pen.stroke(this.pathOf(i, pixel, 1));
    };
    const links = { kept: [], gained: [], lost: [] };
    for (const { other, kind } of focus.rows) {
      outline(other, LINK_COLOURS[kind], 1.2);
      links[kind].push(focus.area, other);
    }
    this.drawLinks(pen, links, 1.6 * pixel, 4 * pixel);
    for (const i of this.areas ? [] : [focus.area, ...focus.rows.map(({ other }) => other)]) {
      pen.fillStyle = this.scene.colours[i];
      pen.fill(this.pathOf(i, pixel));
    }
    outline(focus.area, INK, 4.5);
    outline(focus.area, "#ffe14d", 2.2);
  }
}
