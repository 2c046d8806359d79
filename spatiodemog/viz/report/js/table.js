// The table of areas, largest first, which can be filtered and sorted. A name leads to its profile.

function areaTable(box, { columns, history }, places) {
  const [filter, status, head, body, more] = ["input", "[role=status]", "thead", "tbody", ".more"].map((part) => box.querySelector(part));
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const named = places.names !== places.ids;
  const shown = [
    { title: named ? "Name" : "Id", text: (i) => places.names[i], cell: (i) => places.link(i) },
    ...(named ? [{ title: "Id", minor: true, text: (i) => places.ids[i] }] : []),
    ...(places.parents ? [{ title: "Parent", minor: true, text: (i) => places.parents[i], cell: (i) => places.link(places.n + places.parentOf[i]) }] : []),
    ...columns.map(({ title, labels, values, digits }) =>
      labels ? { title, text: (i) => labels[values[i]] } : { title, values, cell: (i) => (digits ? fixed(values[i], digits) : people(values[i])) },
    ),
  ];
  const size = (i) => history?.counts[(i + 1) * history.years.length - 1] || 0;
  const order = [...places.ids.keys()].sort((a, b) => size(b) - size(a));
  const kind = ({ text, minor }) => (minor ? "label minor" : text ? "label" : "");
  let [limit, texts] = [15, null];

  const show = () => {
    const words = plain(filter.value).split(/\s+/).filter(Boolean);
    if (words.length) texts ??= places.ids.map((_, i) => plain(shown.map(({ text }) => text?.(i) ?? "").join(" ")));
    const found = order.filter((i) => words.every((word) => texts[i].includes(word)));
    const line = (i) => html("tr", {}, shown.map((column) => html("td", { class: kind(column) }, (column.cell ?? column.text)(i))));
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
    html("th", { scope: "col", class: kind(column) }, html("button", { onclick: ({ target }) => sort(target.parentNode, column) }, column.title));
  head.append(html("tr", {}, shown.map(heading)));
  filter.addEventListener("input", show);
  more.addEventListener("click", () => show((limit = Math.min(10 * limit, limit + 3000))));
  show();
}
