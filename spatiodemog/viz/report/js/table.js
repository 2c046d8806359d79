// The table of areas, which can be filtered and sorted. A name leads to its profile.

function areaTable(box, columns, places) {
  const [filter, status, head, body, more] = ["input", "[role=status]", "thead", "tbody", ".more"].map((part) => box.querySelector(part));
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const named = places.names !== places.ids;
  const shown = [
    { title: named ? "Name" : "Id", text: (i) => places.names[i], cell: (i) => places.link(i) },
    ...(named ? [{ title: "Id", text: (i) => places.ids[i] }] : []),
    ...(places.parents ? [{ title: "Parent", text: (i) => places.parents[i], cell: (i) => places.link(places.n + places.parentOf[i]) }] : []),
    ...columns.map(({ title, labels, values, digits }) =>
      labels ? { title, text: (i) => labels[values[i]] } : { title, values, cell: (i) => (digits ? fixed(values[i], digits) : people(values[i])) },
    ),
  ];
  const order = [...places.ids.keys()];
  let [limit, texts] = [15, null];

  const show = () => {
    const words = plain(filter.value).split(/\s+/).filter(Boolean);
    if (words.length) texts ??= places.ids.map((_, i) => plain(shown.map(({ text }) => text?.(i) ?? "").join(" ")));
    const found = order.filter((i) => words.every((word) => texts[i].includes(word)));
    const line = (i) => html("tr", {}, shown.map(({ text, cell }) => html("td", text ? { class: "label" } : {}, (cell ?? text)(i))));
    body.replaceChildren(...found.slice(0, limit).map(line));
    status.textContent = `Showing ${whole(body.rows.length)} of ${whole(found.length)}`;
    more.hidden = found.length <= limit;
  };

  const sort = (cell, { text, values }) => {
    const sign = cell.ariaSort === "ascending" ? -1 : 1;
    for (const other of cell.parentNode.cells) other.ariaSort = other !== cell ? null : sign > 0 ? "ascending" : "descending";
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    order.sort(text ? (a, b) => sign * compare(text(a), text(b)) : (a, b) => Number.isNaN(values[a]) - Number.isNaN(values[b]) || sign * (values[a] - values[b]));
    show();
  };
  const heading = (column) =>
    html("th", { scope: "col", class: column.text ? "label" : "" }, html("button", { onclick: ({ target }) => sort(target.parentNode, column) }, column.title));
  head.append(html("tr", {}, shown.map(heading)));
  filter.addEventListener("input", show);
  more.addEventListener("click", () => show((limit = Math.min(10 * limit, limit + 3000))));
  show();
}
