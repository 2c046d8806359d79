// The places that have a profile, by row: the areas, then their parents, then the whole study area.

class Places {
  constructor({ ids, names, parentOf, parentKeys, parentTitles, isCut, shapes }) {
    Object.assign(this, { ids, names: names ?? ids, parentOf, parentKeys, parentTitles, isCut, shapes });
    this.n = ids.length;
    this.whole = this.n + parentKeys.length;
    this.parents = parentOf && Array.from(parentOf, (place) => parentTitles[place]);
  }

  title(row) {
    return row < this.n ? this.names[row] : (this.parentTitles[row - this.n] ?? "All areas");
  }

  /** The rows of the areas that make up a place. */
  areas(row) {
    if (row < this.n) return [row];
    return [...this.ids.keys()].filter((i) => row === this.whole || this.parentOf[i] === row - this.n);
  }

  /** The part of an address that names a place. */
  address(row) {
    return row < this.n ? { area: this.ids[row] } : row < this.whole ? { parent: this.parentKeys[row - this.n] } : {};
  }

  /** The row that an address names: null if it names none, and -1 if there is no such place. */
  rowAt(address) {
    if (address.has("area")) return this.ids.indexOf(address.get("area"));
    if (!address.has("parent")) return null;
    const place = this.parentKeys.indexOf(address.get("parent"));
    return place < 0 ? -1 : this.n + place;
  }

  link(row) {
    return html("a", { href: `#${new URLSearchParams(this.address(row))}` }, this.title(row));
  }

  /** One place's part of an array that has as many values for every row. */
  of(values, row) {
    const width = values.length / (this.whole + 1);
    return Array.from(values.subarray(row * width, (row + 1) * width));
  }
}

const people = (value) => (!Number.isFinite(value) ? "–" : Math.abs(value) < 1e12 ? whole(value) : value.toExponential(1));
const signedPercent = (value) => (Number.isFinite(value) ? `${value >= 0.05 ? "+" : ""}${Math.abs(value) < 1000 ? fixed(value, 1) : people(value)}%` : "–");
const percentOff = (value, base) => (base > 0 ? 100 * (value / base - 1) : NaN);
const chance = (value) => (!Number.isFinite(value) ? "–" : value < 1 ? "<1%" : value > 99 ? ">99%" : `${Math.round(value)}%`);
const mean = (values) => {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / known.length;
};

/** Labels for an axis of people, in millions where they would be long. */
function axisLabels(levels) {
  const millions = levels.at(-1) >= 5e6 && levels.at(-1) < 1e12;
  return levels.map((level) => (millions && level ? `${brief(level / 1e6)}M` : Number.isInteger(level) ? people(level) : brief(level)));
}
