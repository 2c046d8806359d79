// Mouse, fingers and keys on a map.

class Gestures {
  #presses = new Map();
  #moved = false;

  /** Without `wheel`, the wheel scrolls the page unless Ctrl is held, as it is when a touchpad is pinched. */
  constructor(surface, map, wheel) {
    Object.assign(this, { surface, map });
    const on = (name, action) => surface.addEventListener(name, action, { passive: false });
    on("pointerdown", (event) => this.#press(event));
    on("pointermove", (event) => this.#move(event));
    on("pointerup", (event) => this.#release(event));
    on("pointercancel", () => this.#presses.clear());
    on("pointerleave", () => map.hover(null));
    on("dblclick", (event) => map.zoomBy(2, this.#pixel(event)));
    on("keydown", (event) => this.#key(event));
    // One finger scrolls the page while the whole map shows; two always belong to the map.
    on("touchmove", (event) => (event.touches.length > 1 || map.view.zoom > 1) && event.cancelable && event.preventDefault());
    on("wheel", (event) => {
      if (!wheel && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      map.zoomBy(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)), this.#pixel(event));
    });
  }

  #pixel({ clientX, clientY }) {
    const { left, top } = this.surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #press(event) {
    if (event.button) return;
    this.#presses.set(event.pointerId, this.#pixel(event));
    this.#moved = this.#presses.size > 1;
    this.surface.setPointerCapture(event.pointerId);
  }

  #move(event) {
    const [now, before] = [this.#pixel(event), this.#presses.get(event.pointerId)];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    if (!before) return this.map.hover(this.map.areaAt(...now), now);
    if (!this.#moved && apart(now, before) < (event.pointerType === "touch" ? 10 : 4)) return;
    this.#moved = true;
    this.#presses.set(event.pointerId, now);
    this.map.hover(null);
    const other = [...this.#presses.values()].find((press) => press !== now);
    const share = other ? 0.5 : 1;
    this.map.panBy(share * (before[0] - now[0]), share * (before[1] - now[1]));
    if (other) this.map.zoomBy(apart(now, other) / (apart(before, other) || 1), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
  }

  #release(event) {
    if (!this.#presses.delete(event.pointerId) || this.#moved) return;
    this.map.onPick(this.map.areaAt(...this.#pixel(event), event.pointerType === "touch" ? 14 : undefined));
  }

  #key(event) {
    const { map } = this;
    const action = {
      ArrowLeft: () => map.panBy(-60, 0),
      ArrowRight: () => map.panBy(60, 0),
      ArrowUp: () => map.panBy(0, -60),
      ArrowDown: () => map.panBy(0, 60),
      "+": () => map.zoomBy(1.6),
      "=": () => map.zoomBy(1.6),
      "-": () => map.zoomBy(1 / 1.6),
      0: () => map.showAll(),
      Enter: () => map.onPick(map.areaAt(map.width / 2, map.height / 2, 14)),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
