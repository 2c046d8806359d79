// Within a family of weights each matrix holds the one before it. So a family is searched for once, and keeps each
// link with the level at which it joins. A choice is a family and a level.

const EARTH_RADIUS = 6371008.8;

/** Some of the areas. Statistics see these alone, numbered from zero. */
class Sample {
  /** The areas that have one of these values. */
  constructor(values) {
    this.present = Uint8Array.from(values, Number.isFinite);
    this.members = Uint32Array.from(values.keys()).filter((i) => this.present[i]);
    this.places = new Int32Array(values.length);
    this.members.forEach((i, place) => (this.places[i] = place));
    this.n = this.members.length;
    this.complete = this.n === values.length;
    this.redone = new Map();
  }

  static absent(values) {
    const found = [];
    for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) found.push(i);
    return found.join();
  }

  /** The members' values, from those of all areas. */
  cut(values) {
    const { members } = this;
    const found = new Float64Array(members.length);
    for (let place = 0; place < members.length; place++) found[place] = values[members[place]];
    return found;
  }

  /** The way back; the other areas get `filler`. */
  spread(values, filler = NaN) {
    const { members } = this;
    const found = new values.constructor(this.present.length).fill(filler);
    for (let place = 0; place < members.length; place++) found[members[place]] = values[place];
    return found;
  }
}

/** Rows of links in id order, each link with a level and perhaps an amount: a distance, or a weight. */
class Rows {
  /** `search(area, add)` calls `add(other, level, amount)` for each of an area's links, in any order. */
  constructor(areas, n, search, withAmounts) {
    Object.assign(this, { from: new Int32Array(n).fill(-1), to: new Int32Array(n), withAmounts });
    const [row, levels, amounts] = [new Uint32Array(n), new Uint8Array(n), new Float64Array(n)];
    let [count, size] = [0, 0];
    const add = (other, level, amount = 1) => {
      row[count++] = other;
      levels[other] = level;
      amounts[other] = amount;
    };
    this.#makeRoom(32 * areas.length);
    for (const area of areas) {
      count = 0;
      search(area, add);
      if (size + count > this.others.length) this.#makeRoom(Math.ceil(1.5 * (size + count)));
      row.subarray(0, count).sort();
      this.from[area] = size;
      for (let place = 0; place < count; place++, size++) {
        this.others[size] = row[place];
        this.levels[size] = levels[row[place]];
        if (withAmounts) this.amounts[size] = amounts[row[place]];
      }
      this.to[area] = size;
    }
  }

  #makeRoom(size) {
    const grown = (Kind, old, length) => {
      const array = new Kind(length);
      array.set(old ?? []);
      return array;
    };
    this.others = grown(Uint32Array, this.others, size);
    this.levels = grown(Uint8Array, this.levels, size);
    this.amounts = grown(Float64Array, this.amounts, this.withAmounts ? size : 0);
  }
}

class Families {
  /** `ground` is what choices.py made. */
  constructor(ground, n) {
    Object.assign(this, { ground, n, everyone: new Sample(new Float64Array(n)) });
    this.tree = new Tree(ground.centres, n);
  }

  /** A family's rows among all areas, and those that must be found again among the `sample` alone. */
  rows(family, sample) {
    const name = family === "kernel" ? "knn" : family;
    const found = (among, areas) => {
      if (!among.redone.has(name)) among.redone.set(name, new Rows(areas(), this.n, this.#search(name, among), ["knn", "given"].includes(name)));
      return among.redone.get(name);
    };
    const all = found(this.everyone, () => this.tree.order);
    return [all, sample.complete ? all : found(sample, () => this.#touched(name, sample, all))];
  }

  /** The members whose rows hold an area that is absent, or one that Python has linked anew. */
  #touched(name, sample, { from, to, others }) {
    const kept = sample.present.slice();
    for (const area of this.#relinked(name, sample)?.areas ?? []) kept[area] = 0;
    return sample.members.filter((i) => {
      for (let link = from[i]; link < to[i]; link++) if (!kept[others[link]]) return true;
      return !kept[i];
    });
  }

  #relinked(name, sample) {
    return this.ground.links[name]?.samples.find(({ absent }) => absent.join() === sample.key);
  }

  #search(name, sample) {
    const { ground, tree } = this;
    const { present } = sample;
    if (name === "knn") {
      const onGround = (length) => (ground.globe ? 2 * EARTH_RADIUS * Math.asin(Math.min(1, length / (2 * EARTH_RADIUS))) : length);
      return (i, add) => {
        const { others, lengths } = tree.nearest(i, ground.nearest, present);
        for (let place = 0; place < others.length; place++) add(others[place], place + 1, onGround(lengths[place]));
      };
    }
    if (name === "band") {
      const [levels, reaches] = [0, 1].map((part) => ground.bands.map((band) => band[part]));
      const levelOf = (length, place = 0) => (length <= reaches[place] ? levels[place] : levelOf(length, place + 1));
      return (i, add) => tree.within(i, reaches.at(-1), present, (j, length) => add(j, levelOf(length)));
    }
    return this.#walk(ground.links[name], this.#relinked(name, sample), present);
  }

  /** Step outward along the links that Python found. A link's level is the number of steps. */
  #walk(links, relinked, present) {
    const rowOf = new Map(Array.from(relinked?.areas ?? [], (area, row) => [area, row]));
    const seenBy = new Int32Array(this.n).fill(-1);
    return (i, add) => {
      seenBy[i] = i;
      for (let level = 1, ring = [i]; level <= links.steps; level++) {
        const next = [];
        for (const area of ring) {
          const row = rowOf.get(area);
          const { starts, others, values } = row === undefined ? links : relinked;
          for (let link = starts[row ?? area]; link < starts[(row ?? area) + 1]; link++) {
            const other = others[link];
            if (seenBy[other] === i || !present[other]) continue;
            seenBy[other] = i;
            next.push(other);
            add(other, level, values?.[link]);
          }
        }
        ring = next;
      }
    };
  }
}
