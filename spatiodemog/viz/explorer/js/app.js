// The explorer's state, its controls, and the step from state to every view.

const FAMILIES = {
  knn: ["Nearest neighbours", "Neighbours, k"],
  queen: ["Queen contiguity", "Up to order"],
  rook: ["Rook contiguity", "Up to order"],
  band: ["Distance band", "Distance"],
  kernel: ["Kernel", "Neighbours, k"],
  given: ["Your weights", "Weights"],
};
const MOST_LINKS_DRAWN = 16000;

/** Show the explorer in `host`. `onChoice` hears the text form whenever the user picks other weights. */
async function mount(host, packed, assets, onChoice = () => {}) {
  const data = await unpack(packed);
  const root = host.attachShadow({ mode: "open" });
  root.innerHTML = `<style>${assets.css}</style>${assets.html}`;
  return new Explorer(root, data, onChoice);
}

/** A function of a few numbers that remembers its results. */
function remembered(compute) {
  const known = new Map();
  return (...key) => {
    if (!known.has(key.join())) known.set(key.join(), compute(...key));
    return known.get(key.join());
  };
}

class Explorer {
  constructor(root, data, onChoice) {
    Object.assign(this, { root, data, onChoice });
    const { choices, layers, families, ids } = data;
    this.ui = Object.fromEntries([...root.querySelectorAll("[id]")].map((node) => [node.id, node]));
    this.state = { choice: this.placeOf(data.start), compare: null, layer: 0, lisa: false, links: false, picked: null, hovered: null, brush: null };
    this.palette = Object.values(data.clusters);
    this.weights = choices.map((choice) => buildWeights(families[choice.family], choice));
    this.draws = drawPermutations(ids.length, Math.max(...choices.map(({ describe }) => describe.max_neighbors)));
    // A layer has one set of values, or one for each choice.
    this.variant = (layer, choice) => (layers[layer].values.length > 1 ? choice : 0);
    this.scores = remembered((layer, variant) => layers[layer].values[variant] && standardise(layers[layer].values[variant]));
    this.morans = remembered((layer) =>
      this.weights.map((weights, choice) => {
        const z = this.scores(layer, this.variant(layer, choice));
        return z ? moranI(weights, z) : NaN;
      }),
    );
    this.classColours = remembered((layer, variant) => {
      const { colours, values } = layers[layer];
      return ids.map((_, i) => (Number.isFinite(values[variant]?.[i]) ? colours[classOf(values[variant][i], layers[layer])] : data.missing));
    });

    const pointer = { onHover: (hovered) => this.set({ hovered }), onPick: (picked) => this.set({ picked, hovered: null }) };
    this.map = new MapView(this.ui.map, data.shapes, pointer);
    this.scatter = new Scatter(this.ui.scatter, { ...pointer, onBrush: (box) => this.set({ brush: box && { box } }) });
    this.fillControls();
    this.listen();
    this.render(() => true);
    this.resizes = new ResizeObserver(() => {
      this.map.redraw();
      this.showCharts();
      this.showFocus();
    });
    for (const node of [this.ui.map, this.ui.scatter.parentNode, this.ui.candidates.parentNode]) this.resizes.observe(node);
  }

  close() {
    this.resizes.disconnect();
  }

  placeOf(spec) {
    return this.data.choices.findIndex((choice) => choice.spec === spec);
  }

  choose(spec) {
    this.set({ choice: this.placeOf(spec) });
  }

  set(changes) {
    const before = this.state;
    this.state = { ...before, ...changes };
    const changed = (...keys) => keys.some((key) => this.state[key] !== before[key]);
    if (changed(...Object.keys(changes))) this.render(changed);
    if (changed("choice")) this.onChoice(this.choice.spec);
  }

  get choice() {
    return this.data.choices[this.state.choice];
  }

  /** The choices that the slider runs through. */
  siblings(family = this.choice.family, shape = this.choice.shape) {
    return this.data.choices.filter((choice) => choice.family === family && choice.shape === shape);
  }

  fillControls() {
    const { ui, data } = this;
    const option = (value, text) => html("option", { value }, text);
    ui.title.textContent = data.title;
    ui.title.title = data.about;
    for (const [family, [label]] of Object.entries(FAMILIES)) {
      const offered = family in data.families;
      if (offered || family !== "given") ui.family.append(Object.assign(option(family, label), { disabled: !offered }));
    }
    ui.shape.append(...Object.keys(KERNELS).map((shape) => option(shape, shape)));
    ui.compare.append(option("", "nothing"), ...data.choices.map(({ spec }, place) => option(place, spec)));
    for (const label of new Set(data.layers.map(({ group }) => group))) {
      const options = data.layers.flatMap((layer, place) => (layer.group === label ? option(place, layer.label) : []));
      ui.layer.append(html("optgroup", { label }, options));
    }
    const quadrants = Object.keys(data.clusters).slice(0, 4);
    ui.quadrant.append(option("", "Highlight…"), ...quadrants.map((name, place) => option(place, name)));
    ui.notes.append(...data.notes.map((text) => html("p", {}, text)));
  }

  listen() {
    const { ui, data, map } = this;
    const on = (node, event, action) => node.addEventListener(event, action);
    // A family opens where it was left; at first near seven neighbours, or at first order.
    const left = {};
    const enter = (family, shape) => {
      left[this.choice.family] = this.choice.level;
      const wanted = left[family] ?? { knn: 7, kernel: 10, band: 4 }[family] ?? 1;
      const offered = this.siblings(family, shape);
      this.choose((offered.findLast(({ level }) => level <= wanted) ?? offered[0]).spec);
    };
    on(ui.family, "change", () => enter(ui.family.value, ui.family.value === "kernel" ? ui.shape.value : ""));
    on(ui.shape, "change", () => enter("kernel", ui.shape.value));
    on(ui.level, "input", () => this.choose(this.siblings()[ui.level.value].spec));
    on(ui.compare, "change", () => this.set({ compare: ui.compare.value === "" ? null : Number(ui.compare.value) }));
    on(ui.pin, "click", () => this.set({ compare: this.state.choice }));
    on(ui.layer, "change", () => this.set({ layer: Number(ui.layer.value) }));
    on(ui.lisa, "change", () => this.set({ lisa: ui.lisa.checked }));
    on(ui.links, "change", () => this.set({ links: ui.links.checked }));
    on(ui.quadrant, "change", () => this.set({ brush: ui.quadrant.value === "" ? null : { quadrant: Number(ui.quadrant.value) } }));
    on(ui.clear, "click", () => this.set({ brush: null }));
    on(ui.zoomIn, "click", () => map.zoomBy(1.6));
    on(ui.zoomOut, "click", () => map.zoomBy(1 / 1.6));
    on(ui.zoomAll, "click", () => map.showAll());
    on(ui.search, "input", () => this.search());
    on(ui.search, "keydown", (event) => event.key === "Enter" && ui.matches.querySelector("button")?.click());
    on(ui.copyPython, "click", () => this.copy(ui.python));
    on(ui.copyFlag, "click", () => this.copy(ui.flag));
    on(ui.download, "click", () => {
      const href = URL.createObjectURL(new Blob([galText(this.weights[this.state.choice], data.ids)]));
      const name = this.choice.family === "given" ? "weights" : this.choice.spec.replaceAll(":", "-");
      html("a", { href, download: `${name}.gal` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      ui.status.textContent = this.choice.shape || this.choice.family === "given" ? "GAL keeps the links, not their weights." : "Downloaded.";
    });
    on(this.root, "keydown", (event) => {
      if (event.key === "Escape") this.set({ picked: null, hovered: null, brush: null });
      // Keep a notebook's single-key shortcuts from firing.
      if (!event.ctrlKey && !event.metaKey && !event.shiftKey) event.stopPropagation();
    });
  }

  async copy(code) {
    try {
      await navigator.clipboard.writeText(code.textContent);
      this.ui.status.textContent = "Copied.";
    } catch {
      getSelection().selectAllChildren(code);
      this.ui.status.textContent = "Selected: press Ctrl+C to copy.";
    }
  }

  search() {
    const { ui, data } = this;
    const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    this.searchable ??= data.ids.map((id, i) => plain(`${data.names[i]} ${id}`));
    const query = plain(ui.search.value.trim());
    const found = query ? [...data.ids.keys()].filter((i) => this.searchable[i].includes(query)) : [];
    found.sort((a, b) => this.searchable[a].indexOf(query) - this.searchable[b].indexOf(query) || data.names[a].length - data.names[b].length);
    const button = (i) => html("button", { class: "link", onclick: () => this.goTo(i) }, data.names[i], html("small", {}, ` ${data.parents?.[i] ?? ""}`));
    const rest = found.length > 8 ? `and ${whole(found.length - 8)} more` : query && !found.length ? "No area matches." : "";
    ui.matches.replaceChildren(...found.slice(0, 8).map(button), rest);
  }

  goTo(area) {
    this.ui.search.value = "";
    this.ui.matches.replaceChildren();
    this.set({ picked: area, hovered: null });
    this.map.show(area, neighbours(this.weights[this.state.choice], area));
    this.ui.area.focus();
  }

  /** Bring up to date whatever depends on the parts of the state that `changed`. */
  render(changed) {
    if (changed("choice", "layer", "lisa")) this.analyse();
    if (changed("choice", "compare")) this.showChoice();
    if (changed("choice", "compare", "links")) this.showLinks();
    if (changed("choice", "compare", "layer", "lisa", "brush")) {
      this.showMap();
      this.showCharts();
    }
    this.showFocus();
  }

  /** The statistics of the mapped variable under the chosen weights. */
  analyse() {
    const { choice, layer, lisa } = this.state;
    const [weights, variant] = [this.weights[choice], this.variant(layer, choice)];
    const [values, z] = [this.data.layers[layer].values[variant], this.scores(layer, variant)];
    const zLag = z && spatialLag(weights, z);
    const found = lisa && z ? clusters(weights, z, zLag, this.draws) : null;
    this.analysis = {
      values,
      z,
      zLag,
      lag: values && spatialLag(weights, values),
      linked: [...this.data.ids.keys()].filter((i) => countOf(weights, i)),
      moran: this.morans(layer)[choice],
      clusters: found,
      colours: found ? Array.from(found, (kind) => this.palette[kind]) : this.classColours(layer, variant),
    };
  }

  showChoice() {
    const { ui, choice, data, state } = this;
    const siblings = this.siblings();
    ui.family.value = choice.family;
    ui.shapeRow.hidden = !choice.shape;
    if (choice.shape) ui.shape.value = choice.shape;
    Object.assign(ui.level, { max: siblings.length - 1, value: siblings.indexOf(choice), disabled: siblings.length < 2 });
    ui.level.setAttribute("aria-valuetext", choice.label);
    ui.levelName.textContent = FAMILIES[choice.family][1];
    ui.levelValue.textContent = choice.label;
    ui.compare.value = state.compare ?? "";
    ui.python.textContent = choice.code.python;
    ui.flag.textContent = choice.code.flag;
    ui.status.textContent = "";

    const { links, islands, components, mean_neighbors: mean } = choice.describe;
    ui.describe.textContent = `${plural(links, "link")}, ${fixed(mean, 1)} an area\n${plural(islands, "island")}, ${plural(components, "component")}`;
    const compared = data.choices[state.compare];
    ui.models.replaceChildren(modelTable(choice, compared));
    const [before, last] = data.years.slice(-2);
    const problem = Object.values(choice.models).find((model) => model.problem)?.problem;
    const tested = Object.values(choice.models).some((model) => model.mape);
    ui.modelNote.textContent = [
      `Fitted to ${before}–${last}; * p < 0.05.`,
      tested && `MAPE: refitted up to ${before} and scored on ${last}, unadjusted.`,
      data.baseline.mape && `Model 1 scores ${fixed(data.baseline.mape[0], 2)}.`,
      compared && `Orange: ${compared.spec}.`,
      !choice.models[4] && "Model 4 needs a covariate.",
      problem,
    ].filter(Boolean).join(" ");
  }

  showLinks() {
    const { ui, state } = this;
    const [weights, compared] = [this.weights[state.choice], this.weights[state.compare]];
    const links = state.links ? { kept: linksNotIn(weights, null) } : {};
    ui.difference.replaceChildren();
    if (compared) {
      Object.assign(links, { gained: linksNotIn(weights, compared), lost: linksNotIn(compared, weights) });
      ui.difference.append(...["gained", "lost"].map((kind) => swatch(LINK_COLOURS[kind], `${whole(links[kind].length / 2)} ${kind}`)));
    }
    const tooMany = Object.values(links).reduce((sum, pairs) => sum + pairs.length / 2, 0) > MOST_LINKS_DRAWN;
    ui.linkNote.hidden = !tooMany;
    // With nothing to draw before or after, the borders on the same canvas can stay.
    const drawn = tooMany ? {} : links;
    if (Object.keys({ ...drawn, ...this.map.scene.links }).length) this.map.update({ links: drawn });
  }

  showMap() {
    const { ui, data, state, analysis } = this;
    const { brush } = state;
    const weights = this.weights[state.choice];
    const { z, zLag } = analysis;
    const inBrush = (i) => {
      const count = countOf(weights, i);
      if (brush.counts) return count >= brush.counts[0] && count <= brush.counts[1];
      if (!z || !count) return false;
      if (brush.box) return z[i] >= brush.box[0] && zLag[i] >= brush.box[1] && z[i] <= brush.box[2] && zLag[i] <= brush.box[3];
      return quadrant(z[i], zLag[i]) === brush.quadrant;
    };
    this.marked = brush && data.ids.map((_, i) => inBrush(i));
    this.map.update({ colours: analysis.colours, marked: this.marked });
    ui.quadrant.value = brush?.quadrant ?? "";
    ui.brushed.hidden = !brush;
    if (brush) ui.brushCount.textContent = `${plural(this.marked.filter(Boolean).length, "area")} highlighted`;

    const layer = data.layers[state.layer];
    const sizeOf = (kind) => analysis.clusters.filter((found) => found === kind).length;
    const keys = analysis.clusters
      ? Object.keys(data.clusters).flatMap((name, kind) => (kind === ISLAND && !sizeOf(kind) ? [] : swatch(this.palette[kind], `${name} (${whole(sizeOf(kind))})`)))
      : [legendOf(layer), analysis.colours.includes(data.missing) ? swatch(data.missing, "no value") : ""];
    ui.legend.replaceChildren(...keys);
    ui.mapTitle.textContent = `${analysis.clusters ? "LISA clusters (p < 0.05): " : ""}${layer.label}`;
  }

  showCharts() {
    const { ui, data, state, analysis } = this;
    const morans = this.morans(state.layer);
    ui.moran.textContent = analysis.z ? `I = ${fixed(analysis.moran, 4)}` : "I";
    ui.noScatter.hidden = Boolean(analysis.z);
    const best = morans.indexOf(Math.max(...morans.filter(Number.isFinite)));
    ui.best.textContent = best < 0 ? "" : `highest: ${candidateText(data.choices[best], morans[best])}`;
    drawHistogram(ui.histogram, this.weights[state.choice], state.brush?.counts, (counts) =>
      this.set({ brush: state.brush?.counts?.[0] === counts[0] ? null : { counts } }),
    );
    drawCandidates(ui.candidates, data.choices, morans, [state.choice, state.compare], (choice) => this.set({ choice }));
  }

  /** The area under the pointer, or else the one picked. */
  showFocus() {
    const { ui, data, state, analysis } = this;
    const area = state.hovered ?? state.picked;
    this.scatter.draw({ ...analysis, marked: this.marked, box: state.brush?.box, focus: area, palette: this.palette });
    ui.hint.hidden = area !== null;
    if (area === null) {
      ui.details.replaceChildren();
      return this.map.update({ focus: null });
    }
    const weights = this.weights[state.choice];
    const rows = neighbourRows(area, weights, this.weights[state.compare]);
    this.map.update({ focus: { area, rows } });
    const about = [data.names[area] !== data.ids[area] && data.ids[area], data.parents && `in ${data.parents[area]}`];
    const textOf = (i, values = analysis.values) => valueText(values?.[i], data.layers[state.layer]);
    const facts = {
      Value: textOf(area),
      "Spatial lag": textOf(area, analysis.lag),
      Neighbours: countOf(weights, area) || "none: an island",
      ...(analysis.clusters && { Cluster: Object.keys(data.clusters)[analysis.clusters[area]] }),
    };
    ui.details.replaceChildren(
      html("h3", {}, data.names[area]),
      html("p", { class: "quiet" }, about.filter(Boolean).join(", ")),
      html("dl", {}, Object.entries(facts).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, String(value))])),
      rows.length ? neighbourTable(rows, data.names, textOf, (other) => this.goTo(other)) : "",
    );
  }
}
