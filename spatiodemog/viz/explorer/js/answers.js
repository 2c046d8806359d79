// What the page knows so far, and what it asks the engine for next. There is one question out at a time, so a
// change of the controls waits for at most one answer, and changes in quick succession cost only the last.

class Answers {
  #latest = {};
  #working = null;

  /** `state()` gives the controls' state, and `onAnswer(kind)` hears of each answer. */
  constructor(engine, { choices, layers }, state, onAnswer) {
    Object.assign(this, { engine, state, onAnswer });
    // By choice, and by layer and choice. They are small, so all are kept.
    this.fits = choices.map(() => null);
    this.morans = layers.map(() => choices.map(() => null));
    // Every seventh choice first, so that the charts soon show all families.
    this.order = [...choices.keys()].sort((a, b) => (a % 7) - (b % 7));
  }

  /** The answer of this kind for the controls as they stand, if it has come. */
  now(kind) {
    const known = this.#latest[kind];
    return known && known.key === this.#arguments(kind)?.join() ? known.answer : null;
  }

  /** Whether the map, or the table of models, still waits for an answer. */
  get urgent() {
    return this.#next()?.urgent ?? false;
  }

  /** Ask for all that is missing. The promise is kept when nothing is. */
  work() {
    const loop = async () => {
      await null;
      try {
        for (let job; !this.closed && (job = this.#next()); ) {
          job.keep(await this.engine.ask(job.kind, ...job.given));
          this.onAnswer(job.kind);
        }
      } finally {
        this.#working = null;
      }
    };
    return (this.#working ??= loop());
  }

  close() {
    this.closed = true;
    this.engine.close();
  }

  #arguments(kind) {
    const { choice, layer, lisa, compare } = this.state();
    if (kind === "analyse") return [choice, layer];
    if (kind === "clusters") return lisa && this.now("analyse")?.z ? [choice, layer] : null;
    return compare === null ? null : [choice, layer, compare];
  }

  #next() {
    const { choice, layer, compare } = this.state();
    for (const kind of ["analyse", "clusters", "compare"]) {
      const given = this.#arguments(kind);
      if (given && !this.now(kind)) return { kind, given, urgent: true, keep: (answer) => (this.#latest[kind] = { key: given.join(), answer }) };
    }
    const fit = (place) => ({ kind: "fit", given: [place], keep: (answer) => (this.fits[place] = answer) });
    for (const place of [choice, compare ?? choice]) if (!this.fits[place]) return { ...fit(place), urgent: true };
    for (const place of [choice, ...this.order]) {
      if (!this.morans[layer][place]) return { kind: "moran", given: [place, layer], keep: (answer) => (this.morans[layer][place] = answer) };
      if (!this.fits[place]) return fit(place);
    }
    return null;
  }
}
