// Whether the conclusion depends on W: one figure of one model under every choice, and a sentence that sums them up.

const isSignificant = (p) => Number.isFinite(p) && p < 0.05;
const SIDE_COLOURS = { 1: "#b2182b", 0: "#7b8794", "-1": "#2166ac" };
const INTERCEPT_COLOUR = "#00795a";

/** The figures that can be followed. Each has `read(fit)`, and `side(figure)`: 1, −1, or 0 where nothing is shown. */
function subjectsOf({ models, baseline }) {
  const side = ({ value, p }) => (isSignificant(p) ? Math.sign(value) : 0);
  const words = { 1: "significantly positive", 0: "not significant", "-1": "significantly negative" };
  return models.flatMap(({ title, terms, statistics, testsResiduals }, model) => {
    const subject = (name, rest) => ({ model, title, name, side, words, level: 0, ...rest });
    const among = (coefficients, name) => coefficients?.find((term) => term.name === name);
    const found = terms.map((name) =>
      subject(name, { read: (fit) => among(fit.coefficients, name), withIntercept: (fit) => among(fit.withIntercept, name) }),
    );
    if (testsResiduals) found.push(subject("Residual Moran's I", { read: (fit) => fit.statistics?.moran_i }));
    if (statistics.includes("mape") && baseline !== null) {
      const against = { 1: "worse than Model 1's", 0: "equal to Model 1's", "-1": "better than Model 1's" };
      found.push(subject("Out-of-sample MAPE", { read: (fit) => fit.statistics?.mape, side: ({ value }) => Math.sign(value - baseline), words: against, level: baseline }));
    }
    return found;
  });
}

/** How many of some figures fall on each side, most first, and that in words. */
function tally(figures, { side, words }) {
  const counts = [1, -1, 0].map((each) => [each, figures.filter((figure) => side(figure) === each).length]).filter(([, count]) => count);
  const [[usual, most], ...rest] = counts.sort((a, b) => b[1] - a[1]);
  const [values, sizes] = [figures.map(({ value }) => value), figures.map(({ value }) => Math.abs(value))];
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => minus(String(Number(value.toPrecision(3)))));
  const under = rest.length ? `${most} of ${figures.length} matrices` : most > 1 ? `all ${most} matrices` : "the one matrix";
  const text = `${[`${words[usual]} under ${under}`, ...rest.map(([each, count]) => `${words[each]} under ${count}`)].join(", ")} (${low === high ? low : `${low} to ${high}`})`;
  const reversed = [1, -1].every((each) => counts.some(([found]) => found === each));
  let kind = usual && Math.max(...sizes) > 2 * Math.min(...sizes) ? "size" : "holds";
  if (rest.length) kind = reversed || most < 0.9 * figures.length ? "depends" : "hardly";
  return { usual, kind, text };
}

/** What the fits so far say of a subject. Matrices that are `crowded` with islands have no say. */
function verdictOn(subject, allFits, crowded) {
  const fits = allFits.map((found) => found?.[subject.model]).filter((fit) => fit && Number.isFinite(subject.read(fit)?.value));
  const fair = fits.filter((fit) => !crowded(fit));
  if (!fair.length) return null;
  const own = tally(fair.map(subject.read), subject);
  // Where the constant is missed, the figures with an intercept are the ones to judge by.
  const others = fair.some(({ missed }) => missed) ? fair.map((fit) => subject.withIntercept?.(fit)).filter(Boolean) : [];
  const other = others.length ? tally(others, subject) : null;
  const { kind, usual } = other ?? own;
  return { kind: kind === "depends" || usual === own.usual ? kind : "constant", own, other, leftOut: fits.length - fair.length };
}

const VERDICTS = { holds: "No", size: "Only in size", hardly: "Hardly", depends: "Yes", constant: "On the constant" };

/** Fill the heading's answer, the sentences and the chart. */
function showConclusion(ui, { choices }, subjects, subject, fits, crowded, onChoose) {
  const [verdict, done] = [verdictOn(subject, fits, crowded), !fits.includes(null)];
  ui.verdict.className = done ? (verdict?.kind ?? "") : "";
  ui.verdict.textContent = done ? (VERDICTS[verdict?.kind] ?? "Cannot tell") : `working: ${fits.filter(Boolean).length} of ${fits.length}`;
  const unsteady = subjects.filter((each) => done && each.model === subject.model && each !== subject && verdictOn(each, fits, crowded)?.kind === "depends");
  ui.sentence.replaceChildren(
    verdict ? `is ${done ? "" : "so far "}${verdict.own.text}. ` : done ? "has no figure under any matrix. " : "",
    verdict?.other ? html("span", { class: "intercept" }, `With an intercept (○) it is ${verdict.other.text}. `) : "",
    html(
      "span",
      { class: "quiet" },
      verdict?.leftOut ? `Not counted (pale): ${whole(verdict.leftOut)} with too many islands. ` : "",
      unsteady.length ? `Changing with W: ${unsteady.slice(0, 4).map(({ name }) => name).join(", ")}${unsteady.length > 4 ? ", …" : "."}` : "",
    ),
  );

  const fitOf = (place) => fits[place]?.[subject.model];
  const figuresOf = (place) => (fitOf(place) ? [subject.read(fitOf(place)), verdict?.other && subject.withIntercept(fitOf(place))] : []);
  const ends = choices.flatMap((_, place) => figuresOf(place).flatMap((figure) => (figure ? [-2, 2].map((reach) => figure.value + reach * (figure.error || 0)) : [])));
  const range = extent(ends.map((end) => end - subject.level), 0.05).map((end) => end + subject.level);
  const draw = (place, left, width, y) => {
    const [[own, other], x, r] = [figuresOf(place), left + width / 2, clamp(width * 0.36, 1.5, 3.5)];
    if (!Number.isFinite(own?.value)) return [`${choices[place].spec}, ${fits[place] ? "no figure" : "working"}`];
    const mark = ({ value, error }, stroke, fill, opacity) => [
      error ? svg("line", { x1: x, x2: x, y1: y(value - 2 * error), y2: y(value + 2 * error), stroke, opacity: 0.55 * opacity }) : "",
      svg("circle", { cx: x, cy: y(value), r, stroke, fill, opacity }),
    ];
    const [colour, opacity] = [SIDE_COLOURS[subject.side(own)], crowded(fitOf(place)) ? 0.3 : 1];
    const text = ({ value, p }) => brief(value) + (Number.isFinite(p) ? `, ${pText(p)}` : "");
    return [
      `${choices[place].spec}, ${text(own)}${other ? `; with an intercept ${text(other)}` : ""}${islandText(fitOf(place))}`,
      ...(other ? mark(other, subject.side(other) ? INTERCEPT_COLOUR : SIDE_COLOURS[0], "white", opacity) : []),
      ...mark(own, colour, colour, opacity),
    ];
  };
  const level = (y) => [svg("line", { x1: AXIS, x2: sizeOf(ui.curve).width, y1: y(subject.level), y2: y(subject.level), stroke: INK })];
  drawChoices(ui.curve, choices, range, onChoose, draw, level);
}
