// A k-d tree over the areas' centres, which answers as weights/distance.py does.

const TIE_METRES = 1e-5;

class Tree {
  static LEAF = 12;

  /** `centres` are x, y or x, y, z for each of `n` areas. */
  constructor(centres, n) {
    const width = centres.length / n;
    this.order = Uint32Array.from({ length: n }, (_, i) => i);
    this.axes = [0, 1, 2].map((axis) => Float64Array.from(this.order, (i) => (axis < width ? centres[width * i + axis] : 0)));
    // The part of `order` from `low` to `high` is cut at its middle, under which the cut's axis and place are kept.
    this.cutAxes = new Uint8Array(n);
    this.cuts = new Float64Array(n);
    this.#split(0, n);
  }

  /** The `k` nearest others that are `present`, nearest first, with ties going to the lower id. */
  nearest(i, k, present) {
    const [others, lengths, steps] = [[], [], []];
    this.#visit(i, Infinity, present, (j, length) => {
      const step = Math.round(length / TIE_METRES);
      let place = others.length;
      for (; place > 0 && (steps[place - 1] > step || (steps[place - 1] === step && others[place - 1] > j)); place--) {
        if (place === k) continue;
        others[place] = others[place - 1];
        lengths[place] = lengths[place - 1];
        steps[place] = steps[place - 1];
      }
      if (place < k) {
        others[place] = j;
        lengths[place] = length;
        steps[place] = step;
      }
      return others.length < k ? Infinity : lengths[k - 1] + 2 * TIE_METRES;
    });
    return { others, lengths };
  }

  /** Call `found(other, length)` for each other area that is `present` and no further away than `reach`. */
  within(i, reach, present, found) {
    this.#visit(i, reach, present, (j, length) => (found(j, length), reach));
  }

  /** Nearer parts first. `found` returns the reach for the rest of the search. */
  #visit(i, reach, present, found) {
    const { order, axes, cutAxes, cuts } = this;
    const [xs, ys, zs] = axes;
    const [x, y, z] = [xs[i], ys[i], zs[i]];
    const search = (low, high) => {
      if (high - low > Tree.LEAF) {
        const middle = (low + high) >> 1;
        const beyond = axes[cutAxes[middle]][i] - cuts[middle];
        if (beyond < 0) search(low, middle);
        if (-beyond <= reach) search(middle, high);
        if (beyond >= 0 && beyond <= reach) search(low, middle);
        return;
      }
      for (let place = low; place < high; place++) {
        const j = order[place];
        const length = Math.sqrt((xs[j] - x) * (xs[j] - x) + (ys[j] - y) * (ys[j] - y) + (zs[j] - z) * (zs[j] - z));
        if (length <= reach && j !== i && present[j]) reach = found(j, length);
      }
    };
    search(0, order.length);
  }

  #split(low, high) {
    if (high - low <= Tree.LEAF) return;
    const { order, axes } = this;
    const spreads = axes.map((values) => {
      let [least, most] = [Infinity, -Infinity];
      for (let place = low; place < high; place++) {
        least = Math.min(least, values[order[place]]);
        most = Math.max(most, values[order[place]]);
      }
      return most - least;
    });
    const [middle, axis] = [(low + high) >> 1, spreads.indexOf(Math.max(...spreads))];
    this.#select(axes[axis], low, high - 1, middle);
    this.cutAxes[middle] = axis;
    this.cuts[middle] = axes[axis][order[middle]];
    this.#split(low, middle);
    this.#split(middle, high);
  }

  /** Hoare's selection: the area that belongs at `middle` goes there, with none greater before it. */
  #select(values, first, last, middle) {
    const { order } = this;
    while (first < last) {
      const pivot = values[order[middle]];
      let [left, right] = [first, last];
      while (left <= right) {
        while (values[order[left]] < pivot) left++;
        while (values[order[right]] > pivot) right--;
        if (left > right) break;
        const moved = order[left];
        order[left++] = order[right];
        order[right--] = moved;
      }
      if (right < middle) first = left;
      if (middle < left) last = right;
    }
  }
}
