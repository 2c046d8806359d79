// Scales and their legends. A scale is { edges, colours, mirrored, unit } for numbers or { labels, colours } for classes.

const NO_VALUE = "#bdbdbd";

/** A value's place among the colours, and one past them if it is missing. As in maps/classes.py, an edge of a mirrored scale belongs to the class further from zero. */
function classOf(value, { edges, mirrored, colours }) {
  if (!Number.isFinite(value)) return colours.length;
  if (!edges) return Math.min(value, colours.length);
  const rounded = mirrored ? Math.round(value * 1e9) / 1e9 : value;
  let place = 0;
  while (place < edges.length && (rounded > edges[place] || (rounded === edges[place] && !(mirrored && value < 0)))) place++;
  return place;
}

/** The red, green and blue of #rrggbb. */
const channelsOf = (colour) => [1, 3, 5].map((place) => parseInt(colour.slice(place, place + 2), 16));

const swatch = (colour, text) => html("span", { class: "key" }, html("i", { style: `background: ${colour}` }), text);

/** The parts of a legend. `counts` are the areas of each class, and last those without a value. */
function legendOf({ edges, labels, colours, mirrored, unit = "" }, counts) {
  const missing = counts[colours.length] ? [swatch(NO_VALUE, `no value (${whole(counts[colours.length])})`)] : [];
  if (labels) return [...labels.flatMap((label, place) => (counts[place] ? swatch(colours[place], `${label} (${whole(counts[place])})`) : [])), ...missing];
  const steps = colours.map((colour, place) => {
    const edge = place < edges.length ? (mirrored && edges[place] > 0 ? "+" : "") + brief(edges[place]) + unit : "";
    return html("span", { style: `border-top-color: ${colour}` }, html("b", {}, edge));
  });
  return [html("span", { class: "scale" }, steps), ...missing];
}
