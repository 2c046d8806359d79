// Which area lies under each pixel. Once that is known, new colours and the area under the pointer cost the same
// for a hundred areas as for a hundred thousand.

class Raster {
  // How a pixel is shaded: not at all, or as the border of an area, of a parent, or of the whole map.
  static SHADES = 4;

  /** Polygons as their x, y, x, y in one list; the rings of each shape as spans of that list; and its box. */
  static polygons({ owner, lengths, steps }, n) {
    const xy = steps.map((step) => (step >>> 1) ^ -(step & 1));
    for (let place = 2; place < xy.length; place++) xy[place] += xy[place - 2];
    const shapes = Array.from({ length: n }, () => ({ rings: [], left: Infinity, top: Infinity, right: -1, bottom: -1 }));
    for (let ring = 0, place = 0; ring < owner.length; ring++) {
      const [shape, end] = [shapes[owner[ring]], place + 2 * lengths[ring]];
      shape.rings.push([place, end]);
      for (; place < end; place += 2) {
        shape.left = Math.min(shape.left, xy[place]);
        shape.right = Math.max(shape.right, xy[place]);
        shape.top = Math.min(shape.top, xy[place + 1]);
        shape.bottom = Math.max(shape.bottom, xy[place + 1]);
      }
    }
    return { xy, shapes };
  }

  constructor({ anchors, areas }, parents) {
    this.anchors = anchors;
    this.n = anchors.length / 2;
    this.polygons = areas && Raster.polygons(areas, this.n);
    const numbers = new Map([...new Set(parents)].map((name, place) => [name, place]));
    this.parents = Int32Array.from(parents ?? new Int32Array(this.n), (name) => numbers.get(name) ?? 0);
    this.parentCount = numbers.size || 1;
    // The smallest are laid last, so a village is never lost under its town.
    const spans = this.polygons?.shapes.map(({ left, top, right, bottom }) => right - left + bottom - top);
    this.order = spans && Uint32Array.from(spans.keys()).sort((a, b) => spans[b] - spans[a]);
  }

  /** Lay the areas on `width` by `height` pixels, with a place on the grid at place × scale + shift. */
  lay(width, height, scale, shift, radius) {
    if (this.cells?.length !== width * height) this.cells = new Int32Array(width * height);
    Object.assign(this, { width, height, scale, shift });
    this.cells.fill(-1);
    if (this.polygons) this.#layPolygons();
    else this.#layDiscs(radius);
    this.#shade();
  }

  /** The area at a place on the grid or, failing that, the nearest within `slack` pixels. */
  areaAt(gridX, gridY, slack) {
    const { width, height, cells, scale, shift } = this;
    const [x, y] = [Math.floor(gridX * scale + shift[0]), Math.floor(gridY * scale + shift[1])];
    let [best, least] = [null, slack + 0.5];
    for (let row = Math.max(0, y - slack); row <= Math.min(height - 1, y + slack); row++) {
      for (let column = Math.max(0, x - slack); column <= Math.min(width - 1, x + slack); column++) {
        const [cell, distance] = [cells[row * width + column], Math.hypot(column - x, row - y)];
        if (cell >= Raster.SHADES && distance < least) [best, least] = [Math.floor(cell / Raster.SHADES) - 1, distance];
      }
    }
    return best;
  }

  /** Colour the `pixels`. Area i takes the shades of colour number `classes[i]` from `shades`. */
  paint(pixels, classes, shades) {
    const { cells, n } = this;
    const { SHADES } = Raster;
    const table = (this.table ??= new Uint32Array((n + 1) * SHADES));
    for (let i = 0; i < n; i++) {
      for (let shade = 0; shade < SHADES; shade++) table[(i + 1) * SHADES + shade] = shades[classes[i] * SHADES + shade];
    }
    for (let place = 0; place < cells.length; place++) pixels[place] = table[cells[place]];
  }

  /** Each edge flips a flag where it crosses a row. A pixel is inside after an odd number of flips. */
  #layPolygons() {
    const { cells, width, height, scale, anchors } = this;
    const [[dx, dy], { xy, shapes }] = [this.shift, this.polygons];
    const flips = new Uint8Array((width + 1) * height);
    const pixel = (place, most) => Math.min(most, Math.max(0, Math.ceil(place - 0.5)));
    for (const i of this.order) {
      const shape = shapes[i];
      const [left, right] = [pixel(shape.left * scale + dx, width), pixel(shape.right * scale + dx, width)];
      const [top, bottom] = [pixel(shape.top * scale + dy, height), pixel(shape.bottom * scale + dy, height)];
      for (const [start, end] of left < right && top < bottom ? shape.rings : []) {
        for (let place = start + 2; place < end; place += 2) {
          // From the upper end, so that both sides of a border round alike.
          const upper = xy[place - 1] < xy[place + 1] ? place - 2 : place;
          const lower = 2 * place - 2 - upper;
          const x = xy[upper] * scale + dx;
          const y = xy[upper + 1] * scale + dy;
          const slope = (xy[lower] - xy[upper]) / (xy[lower + 1] - xy[upper + 1]);
          for (let row = pixel(y, height), last = pixel(xy[lower + 1] * scale + dy, height); row < last; row++) {
            flips[row * (width + 1) + Math.max(left, pixel(x + (row + 0.5 - y) * slope, right))] ^= 1;
          }
        }
      }
      for (let row = top; row < bottom; row++) {
        for (let column = left, inside = 0, at = row * (width + 1) + left; column <= right; column++, at++) {
          inside ^= flips[at];
          flips[at] = 0;
          if (inside) cells[at - row] = i;
        }
      }
      // An area smaller than a pixel still gets one.
      const [x, y] = [Math.floor(anchors[2 * i] * scale + dx), Math.floor(anchors[2 * i + 1] * scale + dy)];
      if (x >= 0 && x < width && y >= 0 && y < height) cells[y * width + x] = i;
    }
  }

  /** Where discs meet, a pixel goes to the nearer point, so that none hides another. */
  #layDiscs(radius) {
    const { cells, width, height, scale, anchors, n } = this;
    const [dx, dy] = this.shift;
    const nearest = new Float32Array(cells.length).fill(radius * radius);
    for (let i = 0; i < n; i++) {
      const x = anchors[2 * i] * scale + dx - 0.5;
      const y = anchors[2 * i + 1] * scale + dy - 0.5;
      const [left, right] = [Math.max(0, Math.ceil(x - radius)), Math.min(width - 1, x + radius)];
      for (let row = Math.max(0, Math.ceil(y - radius)); row <= y + radius && row < height; row++) {
        for (let column = left, at = row * width + left; column <= right; column++, at++) {
          const squared = (column - x) * (column - x) + (row - y) * (row - y);
          if (squared >= nearest[at]) continue;
          nearest[at] = squared;
          cells[at] = i;
        }
      }
    }
  }

  /** Turn each cell's area into its place in the table of colours, with the strongest border that it lies on. */
  #shade() {
    const { cells, width, parents } = this;
    const { SHADES } = Raster;
    const border = (own, other) => (other === own ? 0 : other < 0 ? 3 : parents[other] === parents[own] ? 1 : 2);
    const above = cells.slice(0, width);
    for (let start = 0; start < cells.length; start += width) {
      for (let column = 0, at = start, before = cells[start]; column < width; column++, at++) {
        const own = cells[at];
        const right = column + 1 < width ? cells[at + 1] : own;
        const below = at + width < cells.length ? cells[at + width] : own;
        let shade = 0;
        if (own >= 0 && (own !== right || own !== below || own !== before || own !== above[column])) {
          // An area's border is drawn on one of its sides, and the others on both.
          shade = Math.max(border(own, before), border(own, above[column]));
          shade = Math.max(shade > 1 ? shade : 0, border(own, right), border(own, below));
        }
        before = above[column] = own;
        cells[at] = (own + 1) * SHADES + shade;
      }
    }
  }
}
