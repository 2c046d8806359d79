// The explorer's state, and the step from state and answers to every view.

/** Show the explorer in `host`. `onChoice` hears the text form whenever the user picks other weights. */
async function mount(host, packed, assets, onChoice = () => {}) {
  const { ground, columns, ...data } = await unpack(packed);
  const { choices, layers, models } = data;
  const engine = await startEngine({ ground, columns, choices, layers, models, n: data.map.ids.length });
  const root = host.attachShadow({ mode: "open" });
  root.innerHTML = `<style>${assets.css}</style>${assets.html}`;
  return new Explorer(root, data, engine, onChoice);
}

class Explorer {
  // What the map and its charts show. It stays, dimmed, until all of its successor has come.
  shown = null;

  constructor(root, data, engine, onChoice) {
    Object.assign(this, { root, data, onChoice, subjects: subjectsOf(data) });
    this.ui = Object.fromEntries([...root.querySelectorAll("[id]")].map((node) => [node.id, node]));
    const subject = Math.max(0, this.subjects.findIndex(({ title, name }) => title === data.subject[0] && name === data.subject[1]));
    this.state = { choice: this.placeOf(data.start), compare: null, layer: 0, subject, lisa: false, links: false, picked: null, hovered: null, brush: null };
    this.answers = new Answers(engine, data, () => this.state, (kind) => this.#onAnswer(kind));
    this.crowded = (found) => found?.islands > data.mostIslands * found?.areas;

    const pointer = { onHover: (hovered) => this.set({ hovered }), onPick: (picked) => this.set({ picked, hovered: null }) };
    this.controls = new Controls(this);
    this.map = new AreaMap(this.ui.map, data.map, { ...pointer, wheel: true });
    this.scatter = new Scatter(this.ui.scatter, data.clusters.colours, { ...pointer, onBrush: (box) => this.set({ brush: box && { box } }) });
    this.controls.show();
    this.#work();
    this.resizes = new ResizeObserver((entries) => {
      for (const { target, contentRect } of entries) SIZES.set(target, { width: Math.round(contentRect.width), height: Math.round(contentRect.height) });
      requestAnimationFrame(() => this.#showSizes());
    });
    for (const frame of root.querySelectorAll(".chart")) this.resizes.observe(frame);
  }

  get choice() {
    return this.data.choices[this.state.choice];
  }

  close() {
    this.resizes.disconnect();
    this.map.close();
    this.answers.close();
  }

  placeOf(spec) {
    return this.data.choices.findIndex((choice) => choice.spec === spec);
  }

  choose(spec) {
    this.set({ choice: this.placeOf(spec) });
  }

  goTo(area) {
    this.set({ picked: area, hovered: null });
    this.map.zoomTo([area, ...(this.shown ? neighbours(this.shown.weights, area) : [])], true);
    this.ui.area.focus({ preventScroll: true });
  }

  set(changes) {
    const before = this.state;
    this.state = { ...before, ...changes };
    const changed = (...keys) => keys.some((key) => this.state[key] !== before[key]);
    if (changed("choice", "compare", "layer", "subject", "lisa", "links", "brush")) this.controls.show();
    if (changed("choice", "compare", "layer", "lisa")) {
      this.#work();
      this.#showAnswers();
    }
    if (changed("layer", "subject")) this.#showChoices();
    else if (changed("choice", "compare")) this.#markChoices();
    if (this.shown && changed("brush")) this.#showAreas();
    if (this.shown && changed("links")) this.#showLinks();
    if (this.shown && changed("picked", "hovered", "brush")) this.#showFocus();
    if (changed("choice")) this.onChoice(this.choice.spec);
  }

  #work() {
    this.#showBusy(true);
    this.answers.work().catch((error) => {
      this.ui.busy.textContent = `The computation failed: ${error.message}`;
      throw error;
    });
  }

  #onAnswer(kind) {
    this.#showAnswers();
    if (kind !== "fit" && kind !== "moran") return;
    // Answers can come faster than they can be read, and a chart that is replaced under the pointer loses its click.
    const last = !this.answers.fits.includes(null) && !this.answers.morans[this.state.layer].includes(null);
    if (last) this.#showChoices();
    else this.later ??= setTimeout(() => this.#showChoices(), 300);
  }

  /** Bring the map and the table of models up to date, as far as the answers go. */
  #showAnswers() {
    const { ui, data, state, answers, shown } = this;
    const [analysis, clusters, compared] = ["analyse", "clusters", "compare"].map((kind) => answers.now(kind));
    const complete = analysis && (clusters || !state.lisa || !analysis.z) && (compared || state.compare === null);
    if (complete && (shown?.analysis !== analysis || shown.clusters !== clusters || shown.compared !== compared)) {
      this.shown = { ...analysis, analysis, clusters, compared, layer: data.layers[state.layer] };
      this.#showAreas();
      this.#showLinks();
      this.#showFocus();
    }
    const [fits, others] = [answers.fits[state.choice], answers.fits[state.compare]];
    if (fits && (others || state.compare === null) && (this.tabled?.[0] !== fits || this.tabled[1] !== others)) {
      this.tabled = [fits, others];
      ui.models.replaceChildren(modelTable(data, fits, others));
      ui.warning.textContent = [missedConstant(data, fits), fits.find(({ problem }) => problem)?.problem].filter(Boolean).join(" ");
      ui.comparedNote.textContent = others ? `Orange: ${data.choices[state.compare].spec}.` : "";
    }
    this.#showBusy(answers.urgent);
  }

  /** An answer that comes quickly needs no notice. */
  #showBusy(busy) {
    if (busy) {
      this.notice ??= setTimeout(() => this.ui.all.setAttribute("aria-busy", true), 150);
    } else {
      this.notice = void clearTimeout(this.notice);
      this.ui.all.removeAttribute("aria-busy");
    }
  }

  #showSizes() {
    this.#showChoices();
    if (!this.shown) return;
    this.#showCharts();
    this.#showFocus();
  }

  #showChoices() {
    const { ui, data, state, answers, subjects, crowded } = this;
    this.later = void clearTimeout(this.later);
    const choose = (choice) => this.set({ choice });
    if (subjects.length) showConclusion(ui, data, subjects, subjects[state.subject], answers.fits, crowded, choose);
    ui.best.textContent = drawMorans(ui.candidates, data.choices, answers.morans[state.layer], crowded, choose);
    this.#markChoices();
  }

  #markChoices() {
    for (const chart of [this.ui.curve, this.ui.candidates]) markChoices(chart, this.state.choice, this.state.compare);
  }

  #showAreas() {
    const { ui, data } = this;
    const { values, clusters, layer, describe, z, moran, problem, present } = this.shown;
    this.marked = this.#brushed();
    this.map.show(clusters ?? values, clusters ? data.clusters : layer.scale, this.marked);
    ui.mapTitle.textContent = `${clusters ? "LISA clusters: " : ""}${layer.label}`;
    ui.brushed.hidden = !this.marked;
    if (this.marked) ui.brushCount.textContent = `${plural(this.marked.reduce((sum, flag) => sum + flag), "area")} highlighted`;
    const absent = present.length - describe.areas;
    ui.mapNote.textContent = [
      clusters && "One-sided p < 0.05, uncorrected: noise alone marks a tenth of the areas.",
      absent && `Weights leave out the ${plural(absent, "area")} without a value.`,
    ].filter(Boolean).join(" ");
    ui.describe.textContent = `${plural(describe.links, "link")}, ${fixed(describe.links / describe.areas, 1)} an area\n${plural(describe.islands, "island")}, ${plural(describe.components, "component")}`;
    ui.moran.textContent = z ? `I = ${fixed(moran, 4)}` : "I";
    ui.noScatter.textContent = problem ?? "";
    this.#showCharts();
  }

  #showCharts() {
    const { brush } = this.state;
    this.scatter.draw({ ...this.shown, marked: this.marked, box: brush?.box });
    drawHistogram(this.ui.histogram, this.shown, brush?.counts, (counts) => this.set({ brush: brush?.counts?.[0] === counts[0] ? null : { counts } }));
  }

  /** A flag for each area that the brush holds, or null without a brush. */
  #brushed() {
    const { counts, box, quadrant } = this.state.brush ?? {};
    const { weights, present, z, zLag } = this.shown;
    const holds = (i, count = countOf(weights, i)) => {
      if (counts) return count >= counts[0] && count <= counts[1];
      if (!z || !count) return false;
      return box ? z[i] >= box[0] && zLag[i] >= box[1] && z[i] <= box[2] && zLag[i] <= box[3] : quadrantOf(z[i], zLag[i]) === quadrant;
    };
    return this.state.brush && present.map((flag, i) => flag && holds(i));
  }

  #showLinks() {
    const { ui, map, state } = this;
    const { weights, compared } = this.shown;
    ui.difference.replaceChildren(...(compared ? ["gained", "lost"] : []).map((kind) => swatch(LINK_COLOURS[kind], `${whole(compared[kind])} ${kind}`)));
    ui.linkNote.hidden = true;
    const draw = (pen, pixel) => {
      const links = linksInView(map, weights, compared?.weights, state.links);
      ui.linkNote.hidden = Boolean(links);
      pen.globalAlpha = 0.7;
      drawLinks(pen, map.anchors, links ?? {}, 0.5 * pixel);
    };
    if (state.links || compared || map.sketches.lines) map.sketch("lines", state.links || compared ? draw : null);
  }

  /** The area under the pointer, or else the one picked. */
  #showFocus() {
    const { ui, data, state, map } = this;
    const { weights, compared, values, lag, clusters, present, layer } = this.shown;
    const area = state.hovered ?? state.picked;
    this.scatter.focus(area);
    ui.hint.hidden = area !== null;
    if (area === null && !map.selected.length) return;
    const rows = area === null ? [] : neighbourRows(area, weights, compared?.weights);
    map.sketches.focus = (pen, pixel) => drawNeighbours(pen, pixel, map, area, rows);
    map.select(area === null ? [] : [area]);
    if (area === null) return ui.details.replaceChildren();
    const textOf = (i, among = values) => valueText(among?.[i], layer.scale);
    const facts = {
      Value: textOf(area),
      "Spatial lag": textOf(area, lag ?? []),
      Neighbours: countOf(weights, area) || (present[area] ? "none: an island" : "left out"),
      ...(clusters && present[area] && { Cluster: data.clusters.labels[clusters[area]] }),
    };
    ui.details.replaceChildren(...areaDetails(area, data.map, facts, rows, textOf, (other) => this.goTo(other)));
  }
}
