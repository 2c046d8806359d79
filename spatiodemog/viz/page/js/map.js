// The zoomable map of polygons or points, with its buttons, tooltip and legend.

class AreaMap {
  static MOST_ZOOM = 1000;

  /**
   * Fill `element` with a map of what `map_data` made. `onHover` and `onPick` hear an area's number or null, and
   * `describe` gives the tooltip's text; without it there is none.
   */
  constructor(element, { names, parents, shapes }, { onHover = () => {}, onPick = () => {}, describe = null, wheel = false } = {}) {
    Object.assign(this, { names, onHover, onPick, describe, size: shapes.size, anchors: shapes.anchors, spacing: shapes.spacing });
    this.raster = new Raster(shapes, parents);
    const outlines = Raster.polygons(shapes.outlines, (shapes.outlines.owner.at(-1) ?? -1) + 1);
    this.outlines = outlines.shapes.map((_, i) => AreaMap.#path(outlines, i));
    this.points = !shapes.areas;
    this.aspect = (this.size[0] || 1) / (this.size[1] || 1);
    this.view = { zoom: 1, x: this.size[0] / 2, y: this.size[1] / 2 };
    this.classes = new Uint8Array(names.length);
    Object.assign(this, { palette: [NO_VALUE], selected: [], hovered: null, sketches: {}, cost: 0 });
    this.#build(element);
    new Gestures(this.surface, this, wheel);
    this.resizes = new ResizeObserver(() => this.#measure() && this.redraw());
    this.resizes.observe(this.surface);
    this.#measure();
    this.redraw();
  }

  close() {
    this.resizes.disconnect();
  }

  /** Colour the areas by `values` on a `scale`. With `marked`, a flag for each area, the others fade. */
  show(values, scale, marked = null) {
    const before = this.palette.join();
    this.palette = [...scale.colours, NO_VALUE];
    let changed = this.palette.join() !== before;
    const counts = this.palette.map(() => 0);
    for (let i = 0; i < this.classes.length; i++) {
      const place = classOf(values?.[i], scale);
      counts[place]++;
      const shown = !marked || marked[i] ? place : place + counts.length;
      changed ||= shown !== this.classes[i];
      this.classes[i] = shown;
    }
    this.legend.replaceChildren(...legendOf(scale, counts));
    if (changed) this.#paint();
  }

  colourOf(i) {
    return this.palette[this.classes[i] % this.palette.length];
  }

  /** Draw one outline round these areas. */
  select(areas) {
    this.selected = Array.from(areas);
    this.#drawFocus();
  }

  /** Have `draw(pen, pixel)` add to the "lines" or the "focus" sheet, in units of the grid, now and after each move. */
  sketch(sheet, draw) {
    this.sketches[sheet] = draw;
    if (sheet === "lines") this.#drawLines();
    else this.#drawFocus();
  }

  hover(area, [x, y] = []) {
    this.tip.hidden = area === null || !this.describe;
    if (!this.tip.hidden) {
      this.tip.replaceChildren(html("b", {}, this.names[area]), html("div", {}, this.describe(area)));
      const { offsetWidth: wide, offsetHeight: high } = this.tip;
      this.tip.style.translate = `${clamp(x - wide / 2, 0, this.width - wide)}px ${y > high + 14 ? y - high - 14 : y + 20}px`;
    }
    if (area === this.hovered) return;
    this.hovered = area;
    this.onHover(area);
    this.#drawFocus();
  }

  /** The view as a PNG address. */
  picture() {
    if (this.drawn !== this.view) this.redraw();
    const { width, height } = this.base;
    const pen = html("canvas", { width, height }).getContext("2d");
    for (const sheet of this.sheets.children) if (!sheet.hidden && sheet.width && sheet.height) pen.drawImage(sheet, 0, 0, width, height);
    return pen.canvas.toDataURL();
  }

  /** Pixels to a step of the grid. */
  get scale() {
    const fit = Math.min((this.width - 20) / this.size[0], (this.height - 20) / this.size[1]);
    return this.view.zoom * (Number.isFinite(fit) && fit > 0 ? fit : 1);
  }

  /** Of a point's disc, in pixels: wide enough to meet the points round it, until they are far apart. */
  get radius() {
    return clamp(1.4 * this.spacing * this.scale, clamp(70 / Math.sqrt(this.names.length), 1.2, 6), this.outlines.length ? 7 : 11);
  }

  /** Where an area's anchor is, in pixels from the map's corner. */
  place(i) {
    const { scale, view } = this;
    return [this.width / 2 + (this.anchors[2 * i] - view.x) * scale, this.height / 2 + (this.anchors[2 * i + 1] - view.y) * scale];
  }

  toGrid(x, y) {
    const { scale, view } = this;
    return [view.x + (x - this.width / 2) / scale, view.y + (y - this.height / 2) / scale];
  }

  areaAt(x, y, slack = this.points ? 5 : 1) {
    if (this.drawn !== this.view) this.redraw();
    return this.drawn ? this.raster.areaAt(...this.toGrid(x, y), Math.round(slack * this.density)) : null;
  }

  moveTo(zoom, x, y) {
    this.view = { zoom: clamp(zoom, 1, AreaMap.MOST_ZOOM), x: clamp(x, 0, this.size[0]), y: clamp(y, 0, this.size[1]) };
    if (!this.drawn) return;
    // The last picture is stretched at once. A map that is slow to draw waits until the movement stops.
    const { view, drawn, scale } = this;
    this.sheets.style.transform = `translate(${(drawn.x - view.x) * scale}px, ${(drawn.y - view.y) * scale}px) scale(${view.zoom / drawn.zoom})`;
    clearTimeout(this.waiting);
    this.waiting = setTimeout(() => this.drawn !== this.view && this.redraw(), this.cost < 20 ? 0 : 120);
  }

  /** Zoom about a pixel, by default the middle. */
  zoomBy(factor, pixel = [this.width / 2, this.height / 2]) {
    const [x, y] = this.toGrid(...pixel);
    const zoom = clamp(this.view.zoom * factor, 1, AreaMap.MOST_ZOOM);
    const shrink = this.view.zoom / zoom;
    if (zoom === 1) this.showAll();
    else this.moveTo(zoom, x + (this.view.x - x) * shrink, y + (this.view.y - y) * shrink);
  }

  panBy(dx, dy) {
    this.moveTo(this.view.zoom, this.view.x + dx / this.scale, this.view.y + dy / this.scale);
  }

  showAll() {
    this.moveTo(1, this.size[0] / 2, this.size[1] / 2);
  }

  /** Show these areas with some of their surroundings; if `centred`, with the first in the middle. */
  zoomTo(areas, centred = false) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const i of areas) {
      const [x, y] = this.anchors.subarray(2 * i, 2 * i + 2);
      const box = this.raster.polygons?.shapes[i] ?? { left: x, top: y, right: x, bottom: y };
      [left, top, right, bottom] = [Math.min(left, box.left), Math.min(top, box.top), Math.max(right, box.right), Math.max(bottom, box.bottom)];
    }
    if (left > right) return;
    const [x, y] = centred ? this.anchors.subarray(2 * areas[0], 2 * areas[0] + 2) : [(left + right) / 2, (top + bottom) / 2];
    const room = (reach) => Math.max(3 * reach, 12 * this.spacing, 1);
    const scale = Math.min(this.width / room(Math.max(x - left, right - x)), this.height / room(Math.max(y - top, bottom - y)));
    this.moveTo((scale / this.scale) * this.view.zoom || 4, x, y);
  }

  /** An area's shape in units of the grid; a point's disc is `grow` pixels wider. */
  pathOf(i, grow = 0) {
    if (!this.points) return AreaMap.#path(this.raster.polygons, i);
    const disc = new Path2D();
    disc.arc(this.anchors[2 * i], this.anchors[2 * i + 1], (this.radius + grow) / this.scale, 0, 2 * Math.PI);
    return disc;
  }

  redraw() {
    if (!this.width || !this.height) return;
    const [start, { view, density }] = [performance.now(), this];
    const [width, height, scale] = [Math.round(this.width * density), Math.round(this.height * density), this.scale * density];
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(this.base, { width, height });
      this.image = new ImageData(width, height);
    }
    this.raster.lay(width, height, scale, [width / 2 - view.x * scale, height / 2 - view.y * scale], this.radius * density);
    this.drawn = view;
    this.sheets.style.transform = "";
    this.#paint();
    this.ground.hidden = !this.points || !this.outlines.length;
    if (!this.ground.hidden) this.#drawGround();
    this.#drawLines();
    this.#drawFocus();
    this.cost = performance.now() - start;
  }

  static #path({ xy, shapes }, i) {
    const path = new Path2D();
    for (const [start, end] of shapes[i].rings) {
      path.moveTo(xy[start], xy[start + 1]);
      for (let place = start + 2; place < end; place += 2) path.lineTo(xy[place], xy[place + 1]);
      path.closePath();
    }
    return path;
  }

  #build(element) {
    [this.ground, this.base, this.lines, this.focus] = [0, 1, 2, 3].map(() => html("canvas"));
    this.sheets = html("div", { class: "sheets" }, this.ground, this.base, this.lines, this.focus);
    const label = "Map. Arrows move, plus and minus zoom, Enter picks the area in the middle.";
    this.surface = html("div", { class: "surface", tabindex: 0, role: "application", "aria-label": label }, this.sheets);
    this.tip = html("div", { class: "tip", hidden: "" });
    this.legend = html("div", { class: "legend" });
    const button = (text, name, onclick) => html("button", { type: "button", "aria-label": name, onclick }, text);
    const buttons = html(
      "div",
      { class: "zoom", style: this.#freeCorner() },
      button("+", "Zoom in", () => this.zoomBy(1.6)),
      button("−", "Zoom out", () => this.zoomBy(1 / 1.6)),
      button("All", "Show the whole map", () => this.showAll()),
    );
    element.classList.add("area-map");
    element.append(html("div", { class: "frame" }, this.surface, buttons, this.tip), this.legend);
  }

  /** The corner with the fewest areas, as a place for the buttons. The top left one is left to the page. */
  #freeCorner() {
    const corners = { "top: 4px; right: 0": [1, 0], "bottom: 4px; right: 0": [1, 1], "bottom: 4px; left: 0": [0, 1] };
    const near = (i, axis, end) => Math.abs(this.anchors[2 * i + axis] / this.size[axis] - end) < [0.1, 0.2][axis];
    const crowd = (corner) => this.names.filter((_, i) => near(i, 0, corners[corner][0]) && near(i, 1, corners[corner][1])).length;
    return Object.keys(corners).reduce((best, corner) => (crowd(corner) < crowd(best) ? corner : best));
  }

  /** Whether the map's size has changed. Borders are smooth with two or more pixels to one of the page. */
  #measure() {
    const { clientWidth: width, clientHeight: height } = this.surface;
    if (width === this.width && height === this.height) return false;
    return Object.assign(this, { width, height, density: clamp(Math.ceil(window.devicePixelRatio), 2, 3), drawn: null });
  }

  #paint() {
    if (!this.drawn) return;
    // Borders fade as what they enclose gets small, or they would hide its colour.
    const across = this.spacing * this.scale;
    const parentAcross = across * Math.sqrt(this.names.length / this.raster.parentCount);
    const own = clamp((across - 2) / 36, 0, 0.3);
    const parent = Math.max(own, clamp(parentAcross / 60, 0, 0.85));
    const depths = this.points ? [0, own, across < 8 ? parent * 0.5 : own, Math.max(own * 2, 0.15)] : [0, own, parent, 0.85];
    const ink = channelsOf(INK);
    const shades = [255, 36].flatMap((opacity) =>
      this.palette.flatMap((colour) => depths.flatMap((depth) => [...channelsOf(colour).map((part, k) => part + depth * (ink[k] - part)), opacity])),
    );
    this.raster.paint(new Uint32Array(this.image.data.buffer), this.classes, new Uint32Array(Uint8ClampedArray.from(shades).buffer));
    this.base.getContext("2d").putImageData(this.image, 0, 0);
  }

  /** A cleared pen in units of the grid, and the length of one pixel. */
  #pen(canvas) {
    const view = this.drawn ?? this.view;
    const [pen, scale] = [context(canvas, this), (this.scale * view.zoom) / this.view.zoom];
    pen.transform(scale, 0, 0, scale, this.width / 2 - view.x * scale, this.height / 2 - view.y * scale);
    pen.lineJoin = "round";
    return [pen, 1 / scale];
  }

  /** Outlines that came with points lie under them, as their ground. */
  #drawGround() {
    const [pen, pixel] = this.#pen(this.ground);
    Object.assign(pen, { fillStyle: "#f3f4f5", strokeStyle: "#c3c8ce", lineWidth: 0.8 * pixel });
    for (const path of this.outlines) pen.fill(path, "evenodd");
    for (const path of this.outlines) pen.stroke(path);
  }

  #drawLines() {
    this.lines.hidden = !this.sketches.lines && (this.points || !this.outlines.length);
    if (this.lines.hidden) return;
    const [pen, pixel] = this.#pen(this.lines);
    Object.assign(pen, { strokeStyle: INK, lineWidth: 0.8 * pixel });
    if (!this.points) for (const path of this.outlines) pen.stroke(path);
    this.sketches.lines?.(pen, pixel);
  }

  #drawFocus() {
    const [pen, pixel] = this.#pen(this.focus);
    const grow = this.selected.length > 1 ? clamp(1.5 * this.spacing * this.scale - this.radius, 2, 24) : 0;
    const paths = this.selected.map((i) => this.pathOf(i, grow));
    const stroke = (all, strokeStyle, width) => {
      Object.assign(pen, { strokeStyle, lineWidth: width * pixel });
      for (const path of all) pen.stroke(path);
    };
    stroke(paths, INK, 7);
    stroke(paths, "#ffe14d", 4.6);
    // Rubbing out the insides leaves one outline round them all.
    pen.globalCompositeOperation = "destination-out";
    for (const path of paths) pen.fill(path, "evenodd");
    stroke(paths, INK, 1);
    pen.globalCompositeOperation = "destination-over";
    if (this.hovered !== null) stroke([this.pathOf(this.hovered)], INK, 1.8);
    this.sketches.focus?.(pen, pixel);
  }
}
