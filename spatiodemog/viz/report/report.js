// Search and sort the tables of areas. Text reaches the page only as text nodes.

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

for (const box of document.querySelectorAll(".areas")) {
  const { header, labels, digits, rows, fan } = JSON.parse(box.querySelector("script").textContent);
  const [search, status, head, body, more] = ["input", "[role=status]", "thead", "tbody", ".more"].map((part) => box.querySelector(part));
  const number = new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const records = rows.map((cells, index) => ({ cells, index, text: plain(cells.slice(0, labels).join(" ")) }));
  let limit = 20;

  const chart = (index, reveal) => {
    const [id, name] = rows[index];
    const figure = box.querySelector("figure");
    figure.firstChild.replaceChildren(fanChart(fan, index, header[1] === "Name" && name ? name : id));
    if (reveal) figure.scrollIntoView({ block: "nearest" });
  };
  if (fan) chart(fan.base.reduce((best, size, index) => (size > fan.base[best] ? index : best), 0), false);

  const show = (most = limit) => {
    const words = plain(search.value).split(/\s+/);
    const found = records.filter(({ text }) => words.every((word) => text.includes(word)));
    body.replaceChildren();
    for (const { cells, index } of found.slice(0, most)) {
      const row = body.appendChild(document.createElement("tr"));
      cells.forEach((value, place) => {
        Object.assign(row.insertCell(), place < labels ? { className: "label", textContent: value } : { textContent: value === null ? "" : number.format(value) });
      });
      if (fan) row.cells[0].replaceChildren(Object.assign(document.createElement("button"), { textContent: cells[0], onclick: () => chart(index, true) }));
    }
    status.textContent = `Showing ${body.rows.length.toLocaleString("en-US")} of ${found.length.toLocaleString("en-US")}`;
    more.hidden = found.length <= most;
  };

  const heads = head.insertRow();
  header.forEach((name, place) => {
    const cell = heads.appendChild(Object.assign(document.createElement("th"), { scope: "col", className: place < labels ? "label" : "" }));
    cell.appendChild(Object.assign(document.createElement("button"), { textContent: name })).addEventListener("click", () => {
      const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heads.cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const order = (a, b) => (a === null) - (b === null) || sign * (place < labels ? a.localeCompare(b) : a - b);
      records.sort((a, b) => order(a.cells[place], b.cells[place]));
      show();
    });
  });
  search.addEventListener("input", () => show());
  more.addEventListener("click", () => show((limit *= 10)));
  window.addEventListener("beforeprint", () => show(Math.max(limit, 2000)));
  window.addEventListener("afterprint", () => show());
  show();
}
