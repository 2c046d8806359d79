// Unpacking, formatting and building elements. Users' text reaches the page only as text nodes.

const INK = "#1f2933";

/** The data with every array that packing.py compressed restored. */
async function unpack(value) {
  const nested = (item) => item !== null && typeof item === "object";
  if (!nested(value)) return value;
  if (Array.isArray(value)) return value.some(nested) ? Promise.all(value.map(unpack)) : value;
  if ("packed" in value && "dtype" in value) return unpackArray(value);
  return Object.fromEntries(await Promise.all(Object.entries(value).map(async ([key, item]) => [key, await unpack(item)])));
}

async function unpackArray({ dtype, packed }) {
  const Kind = globalThis[`${dtype[0].toUpperCase()}${dtype.slice(1)}Array`];
  const text = atob(packed);
  const compressed = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) compressed[place] = text.charCodeAt(place);
  const stream = new Response(compressed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const [bytes, width] = [new Uint8Array(planes.length), Kind.BYTES_PER_ELEMENT];
  for (let plane = 0, from = 0; plane < width; plane++) {
    for (let to = plane; to < bytes.length; to += width) bytes[to] = planes[from++];
  }
  return new Kind(bytes.buffer);
}

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const minus = (text) => text.replace("-", "−");
const whole = (value) => minus(WHOLE.format(value));
const fixed = (value, digits) => (Number.isFinite(value) ? minus(value.toFixed(digits).replace(/^-(?=[0.]*$)/, "")) : "–");
const pText = (p) => (p < 0.001 ? "p < 0.001" : `p = ${p.toFixed(3)}`);
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Four significant figures, or whole numbers from a thousand up. */
function brief(value) {
  if (!Number.isFinite(value)) return "no value";
  return Math.abs(value) >= 1000 ? whole(value) : minus(String(Number(value.toPrecision(4))));
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat());
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A cleared drawing context in CSS pixels, sharp on dense screens. */
function context(canvas, size = { width: canvas.clientWidth, height: canvas.clientHeight }) {
  const ratio = window.devicePixelRatio || 1;
  const [width, height] = [size.width, size.height].map((length) => Math.round(length * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(ratio, ratio);
  return pen;
}

/** The least and greatest finite value, and zero, with some room around them. */
function extent(values, room) {
  let [low, high] = [0, 0];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const margin = (high - low || 1) * room;
  return [low - margin, high + margin];
}

/** About `count` round numbers between two bounds. */
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step);
}

const linear = ([low, high], [from, to]) => (value) => from + ((value - low) / (high - low)) * (to - from);
