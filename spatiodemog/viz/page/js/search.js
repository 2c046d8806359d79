// A box that finds areas, and with `onParent` their parents too, whatever the letter case and the accents.

function searchBox({ ids, names, parents }, { onArea, onParent = null }) {
  const MOST = 8;
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[-'’.]/g, " ").toLowerCase();
  const groups = onParent && parents ? [...new Set(parents)] : [];
  const titles = [...groups, ...names];
  const input = html("input", { type: "search", placeholder: "Search by name or id", "aria-label": "Search the areas", autocomplete: "off" });
  const matches = html("div", { class: "matches", "aria-live": "polite" });
  let texts;

  function offer(place) {
    const area = place - groups.length;
    const onclick = () => {
      input.value = "";
      matches.replaceChildren();
      if (area < 0) onParent(titles[place]);
      else onArea(area);
    };
    return html("button", { type: "button", onclick }, titles[place], html("small", {}, ` ${area < 0 ? "all its areas" : (parents?.[area] ?? "")}`));
  }

  input.addEventListener("input", () => {
    texts ??= [...groups, ...ids.map((id, i) => `${names[i]}\n${id}`)].map(plain);
    const query = plain(input.value).trim();
    // Whole names and ids first, then those that begin with the query; among equals, the shortest.
    const found = [];
    for (let place = 0; query && place < texts.length; place++) {
      const at = texts[place].indexOf(query);
      if (at >= 0) found.push({ place, rank: texts[place].split("\n").includes(query) ? -1 : at });
    }
    found.sort((a, b) => a.rank - b.rank || titles[a.place].length - titles[b.place].length);
    const rest = found.length > MOST ? `and ${whole(found.length - MOST)} more` : query && !found.length ? "No area matches." : "";
    matches.replaceChildren(...found.slice(0, MOST).map(({ place }) => offer(place)), ...(rest ? [html("small", {}, rest)] : []));
  });
  input.addEventListener("keydown", ({ key }) => key === "Enter" && matches.querySelector("button")?.click());
  return html("div", { class: "area-search" }, input, matches);
}
