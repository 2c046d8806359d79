// The page: the address names the open profile and the map's view, so that both can be linked to.

const data = await unpack(JSON.parse(document.querySelector("#data").textContent));
const places = new Places(data.places);
const [view, profile, side] = [".view", ".profile", ".side"].map((part) => document.querySelector(part));
const pageTitle = document.title;
let row = places.whole;

const atlas = view && new Atlas(view, data.layers, places, { onPick: (area) => open(area ?? places.whole, false), onChange: () => open(row, false) });

function printProfile() {
  document.body.classList.add("profiled");
  window.addEventListener("afterprint", () => document.body.classList.toggle("profiled", row !== places.whole), { once: true });
  window.print();
}

function heading() {
  const button = (text, onclick) => html("button", { type: "button", onclick }, text);
  const copy = ({ target }) => navigator.clipboard?.writeText(location.href).then(() => (target.textContent = "Copied"));
  const actions = [button("Print", printProfile), ...(row === places.whole ? [] : [button("Copy link", copy), button("Close", () => open(places.whole, true))])];
  let about = places.isCut ? [] : [plural(places.areas(row).length, "area")];
  if (row === places.whole) about.push(html("span", { class: "hint" }, atlas ? " (click one on the map, or search)" : " (search for one)"));
  if (row < places.n) {
    const parent = places.parents ? ["in ", places.link(places.n + places.parentOf[row])] : [];
    about = [...(places.names[row] === places.ids[row] ? [] : [`${places.ids[row]} `]), ...parent];
  }
  return html("header", {}, html("div", {}, html("h3", {}, places.title(row)), html("small", {}, about)), html("div", { class: "actions" }, actions));
}

/** Open a profile. With `travel` the map goes there, and with `record` the address follows. */
function open(chosen, travel, record = true) {
  row = chosen;
  const whole = row === places.whole;
  profile.replaceChildren(heading(), ...profileOf(data, places, row, atlas?.choice.title));
  atlas?.focus(whole ? [] : places.areas(row), travel);
  document.body.classList.toggle("profiled", !whole);
  document.title = whole ? pageTitle : `${places.title(row)} – ${pageTitle}`;
  if (record) history.replaceState(null, "", `#${new URLSearchParams({ ...places.address(row), ...atlas?.address })}`);
}

function follow() {
  const address = new URLSearchParams(location.hash.slice(1));
  const named = places.rowAt(address);
  if (named === null && !address.has("map")) return;
  if (address.has("map")) atlas?.show(address.get("map"), address.get("of"));
  open(named === null || named < 0 ? places.whole : named, true, named !== -1);
  if (named < 0) profile.prepend(html("p", { class: "remark" }, `This report has no ${address.get("area") ?? address.get("parent")}.`));
  const beside = view && side.offsetTop < view.offsetTop + view.offsetHeight;
  (beside || named === null ? document.querySelector("#atlas") : side).scrollIntoView();
}

const onParent = (title) => open(places.n + places.parentTitles.indexOf(title), true);
side.prepend(searchBox(places, { onArea: (area) => open(area, true), onParent }));
open(row, false, false);
if (data.columns.length) areaTable(document.querySelector(".areas"), data, places);
window.addEventListener("hashchange", follow);
// A link to the profile that is already open changes no address, and must still lead there.
document.addEventListener("click", ({ target }) => target.hash && target.hash === location.hash && follow());
follow();
document.body.classList.add("ready");
