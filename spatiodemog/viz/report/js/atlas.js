// The map, with its choice of a measure and of a year or model.

class Atlas {
  static MOST_BUTTONS = 10;

  constructor(element, layers, places, { onPick, onChange }) {
    Object.assign(this, { element, layers, onChange, located: places.shapes.anchors.length / 2 });
    const [names, parents] = [places.names, places.parents].map((list) => list?.slice(0, this.located));
    const describe = (i) => [this.choice.title, valueText(this.choice.values[i], this.layer.scale)].filter(Boolean).join(": ");
    const [width, height] = places.shapes.size;
    element.style.setProperty("--aspect", clamp(width / height || 1, 0.75, 1.7));
    this.map = new AreaMap(element.querySelector(".map"), { names, parents, shapes: places.shapes }, { onPick, describe });
    this.show();
  }

  /** Show a measure and a choice, by their titles. Where there is no such one, the usual one serves. */
  show(measure, title) {
    this.layer = this.layers.find((layer) => layer.measure === measure) ?? this.layers[0];
    const { choices, first, scale, about } = this.layer;
    this.choice = choices.find((choice) => choice.title === title) ?? choices[first];
    this.map.show(this.choice.values, scale, this.choice.marked);
    this.#offer(".measures", "Measure", this.layers.map((layer) => layer.measure), this.layer.measure, (chosen) => [chosen, this.choice.title]);
    this.#offer(".choices", "Year or model", choices.map((choice) => choice.title), this.choice.title, (chosen) => [this.layer.measure, chosen]);
    const heading = [this.layer.measure, this.choice.title].filter(Boolean).join(", ");
    this.element.querySelector(".about").replaceChildren(html("b", {}, `${heading}. `), about);
  }

  /** The part of an address that names this view, which is nothing for the first. */
  get address() {
    const usual = this.layer === this.layers[0] && this.choice === this.layer.choices[this.layer.first];
    return usual ? {} : { map: this.layer.measure, of: this.choice.title };
  }

  /** Outline these areas, and with `travel` go there. */
  focus(areas, travel) {
    const located = areas.filter((area) => area < this.located);
    this.map.select(located);
    if (travel) located.length ? this.map.zoomTo(located) : this.map.showAll();
  }

  #offer(selector, label, titles, current, view) {
    const box = this.element.querySelector(selector);
    const choose = (title) => {
      this.show(...view(title));
      box.querySelector("select, [aria-pressed=true]").focus({ preventScroll: true });
      this.onChange();
    };
    Object.assign(box, { role: "group", ariaLabel: label });
    if (titles.length > Atlas.MOST_BUTTONS) {
      const options = titles.map((title) => new Option(title, title, false, title === current));
      return box.replaceChildren(html("select", { "aria-label": label, onchange: ({ target }) => choose(target.value) }, options));
    }
    const button = (title) => html("button", { type: "button", "aria-pressed": title === current, onclick: () => choose(title) }, title);
    box.replaceChildren(...titles.filter(Boolean).map(button));
  }
}
