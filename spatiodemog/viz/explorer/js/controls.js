// The controls: how they are filled, what they do, and how they show the state.

const FAMILIES = {
  knn: ["Nearest neighbours", "Neighbours, k"],
  queen: ["Queen contiguity", "Up to order"],
  rook: ["Rook contiguity", "Up to order"],
  band: ["Distance band", "Distance"],
  kernel: ["Kernel", "Neighbours, k"],
  given: ["Your weights", "Weights"],
};

class Controls {
  // A family opens where it was left; at first near seven neighbours, or at first order.
  #levels = { knn: 7, kernel: 10, band: 4 };

  constructor(explorer) {
    Object.assign(this, { explorer, ui: explorer.ui, data: explorer.data });
    this.#fill();
    this.#listen();
  }

  show() {
    const { ui } = this;
    const { choice, state } = this.explorer;
    const siblings = this.#siblings();
    ui.family.value = choice.family;
    ui.shapeRow.hidden = !choice.shape;
    if (choice.shape) ui.shape.value = choice.shape;
    Object.assign(ui.level, { max: siblings.length - 1, value: siblings.indexOf(choice), disabled: siblings.length < 2 });
    ui.level.setAttribute("aria-valuetext", choice.label);
    ui.levelName.textContent = FAMILIES[choice.family][1];
    ui.levelValue.textContent = choice.label;
    ui.compare.value = state.compare ?? "";
    ui.layer.value = state.layer;
    ui.subject.value = state.subject;
    ui.quadrant.value = state.brush?.quadrant ?? "";
    [ui.lisa.checked, ui.links.checked] = [state.lisa, state.links];
    ui.python.textContent = choice.code.python;
    ui.flag.textContent = choice.code.flag;
    ui.status.textContent = "";
  }

  /** The choices that the slider runs through. */
  #siblings(family = this.explorer.choice.family, shape = this.explorer.choice.shape) {
    return this.data.choices.filter((choice) => choice.family === family && choice.shape === shape);
  }

  #fill() {
    const { ui, data, explorer } = this;
    const option = (value, text) => html("option", { value }, text);
    ui.title.textContent = data.title;
    ui.title.title = data.about;
    for (const [family, [label]] of Object.entries(FAMILIES)) {
      const offered = data.choices.some((choice) => choice.family === family);
      if (offered || family !== "given") ui.family.append(Object.assign(option(family, label), { disabled: !offered }));
    }
    ui.shape.append(...[...new Set(data.choices.map(({ shape }) => shape))].filter(Boolean).map((shape) => option(shape, shape)));
    ui.compare.append(option("", "nothing"), ...data.choices.map(({ spec }, place) => option(place, spec)));
    for (const label of new Set(data.layers.map(({ group }) => group))) {
      const options = data.layers.flatMap((layer, place) => (layer.group === label ? option(place, layer.label) : []));
      ui.layer.append(html("optgroup", { label }, options));
    }
    ui.subject.append(...explorer.subjects.map(({ title, name }, place) => option(place, `${title}: ${name}`)));
    ui.quadrant.append(option("", "Highlight…"), ...data.clusters.labels.slice(0, 4).map((name, place) => option(place, name)));
    ui.search.append(searchBox(data.map, { onArea: (area) => explorer.goTo(area) }));
    ui.notes.append(...data.notes.map((text) => html("p", {}, text)));
    ui.conclusion.hidden = !explorer.subjects.length;
    ui.modelsHeading.hidden = ui.models.hidden = !explorer.subjects.length;
    ui.modelNote.textContent = data.modelNote;
  }

  #listen() {
    const { ui, explorer } = this;
    const on = (node, event, action) => node.addEventListener(event, action);
    const numberOf = ({ value }) => (value === "" ? null : Number(value));
    on(ui.family, "change", () => this.#enter(ui.family.value, ui.family.value === "kernel" ? ui.shape.value : ""));
    on(ui.shape, "change", () => this.#enter("kernel", ui.shape.value));
    on(ui.level, "input", () => explorer.choose(this.#siblings()[ui.level.value].spec));
    for (const name of ["compare", "layer", "subject"]) on(ui[name], "change", () => explorer.set({ [name]: numberOf(ui[name]) }));
    for (const name of ["lisa", "links"]) on(ui[name], "change", () => explorer.set({ [name]: ui[name].checked }));
    on(ui.pin, "click", () => explorer.set({ compare: explorer.state.choice }));
    on(ui.quadrant, "change", () => explorer.set({ brush: ui.quadrant.value === "" ? null : { quadrant: numberOf(ui.quadrant) } }));
    on(ui.clear, "click", () => explorer.set({ brush: null }));
    on(ui.copyPython, "click", () => this.#copy(ui.python));
    on(ui.copyFlag, "click", () => this.#copy(ui.flag));
    on(ui.download, "click", () => this.#download());
    on(explorer.root, "keydown", (event) => {
      if (event.key === "Escape") explorer.set({ picked: null, hovered: null, brush: null });
      // Keep a notebook's single-key shortcuts from firing.
      if (!event.ctrlKey && !event.metaKey && !event.shiftKey) event.stopPropagation();
    });
  }

  #enter(family, shape) {
    const { choice } = this.explorer;
    this.#levels[choice.family] = choice.level;
    const offered = this.#siblings(family, shape);
    this.explorer.choose((offered.findLast(({ level }) => level <= (this.#levels[family] ?? 1)) ?? offered[0]).spec);
  }

  async #copy(code) {
    try {
      await navigator.clipboard.writeText(code.textContent);
      this.ui.status.textContent = "Copied.";
    } catch {
      getSelection().selectAllChildren(code);
      this.ui.status.textContent = "Selected: press Ctrl+C to copy.";
    }
  }

  async #download() {
    const { choice, state, answers } = this.explorer;
    const href = URL.createObjectURL(new Blob([await answers.engine.ask("gal", state.choice, this.data.map.ids)]));
    html("a", { href, download: `${choice.family === "given" ? "weights" : choice.spec.replaceAll(":", "-")}.gal` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    this.ui.status.textContent = choice.shape || choice.family === "given" ? "GAL keeps the links, not their weights." : "Downloaded.";
  }
}
