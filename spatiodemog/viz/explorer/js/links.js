// Links on the map: those of the area in focus, and those of all areas in view.

const LINK_COLOURS = { kept: INK, gained: "#6a1b9a", lost: "#e66100" };
const MOST_LINKS_DRAWN = 16000;

const neighbours = (weights, i) => weights.others.subarray(weights.starts[i], weights.starts[i + 1]);
const countOf = (weights, i) => weights.starts[i + 1] - weights.starts[i];

/** An area's neighbours under `weights`, and those that only `compared` gives it. */
function neighbourRows(area, weights, compared) {
  const own = new Set(neighbours(weights, area));
  const before = compared ? new Set(neighbours(compared, area)) : own;
  const rows = [...own].map((other, place) => ({ other, weight: weights.values[weights.starts[area] + place], kind: before.has(other) ? "kept" : "gained" }));
  const lost = [...before].filter((other) => !own.has(other)).map((other) => ({ other, weight: 0, kind: "lost" }));
  return [...rows.sort((a, b) => b.weight - a.weight), ...lost];
}

/** By kind, the links of the areas in view, as area, neighbour, area, neighbour; null if there are too many to draw. */
function linksInView(map, weights, compared, all) {
  const [[left, top], [right, bottom]] = [map.toGrid(0, 0), map.toGrid(map.width, map.height)];
  const [links, seenBy] = [{ kept: [], gained: [], lost: [] }, new Int32Array(weights.n).fill(-1)];
  for (let i = 0; i < weights.n; i++) {
    const [x, y] = [map.anchors[2 * i], map.anchors[2 * i + 1]];
    if (x < left || x > right || y < top || y > bottom) continue;
    const before = neighbours(compared ?? weights, i);
    for (const j of before) seenBy[j] = i;
    for (const j of neighbours(weights, i)) {
      if (seenBy[j] !== i) links.gained.push(i, j);
      else if (all) links.kept.push(i, j);
      seenBy[j] = -1;
    }
    for (const j of before) if (seenBy[j] === i) links.lost.push(i, j);
    if (links.kept.length + links.gained.length + links.lost.length > 2 * MOST_LINKS_DRAWN) return null;
  }
  return links;
}

function drawLinks(pen, anchors, links, width, dash = 0) {
  for (const [kind, pairs] of Object.entries(links)) {
    Object.assign(pen, { strokeStyle: LINK_COLOURS[kind], lineWidth: width });
    pen.setLineDash(kind === "lost" && dash ? [dash, dash] : []);
    pen.beginPath();
    for (let place = 0; place < pairs.length; place += 2) {
      pen.moveTo(anchors[2 * pairs[place]], anchors[2 * pairs[place] + 1]);
      pen.lineTo(anchors[2 * pairs[place + 1]], anchors[2 * pairs[place + 1] + 1]);
    }
    pen.stroke();
  }
  pen.setLineDash([]);
}

function drawNeighbours(pen, pixel, map, area, rows) {
  const links = { kept: [], gained: [], lost: [] };
  for (const { other, kind } of rows) {
    Object.assign(pen, { strokeStyle: LINK_COLOURS[kind], lineWidth: 1.2 * pixel });
    if (!map.points) pen.stroke(map.pathOf(other));
    links[kind].push(area, other);
  }
  drawLinks(pen, map.anchors, links, 1.6 * pixel, 4 * pixel);
}
