// @ts-check
// The map and its legend. One scale serves all years and models, so colours can be compared as the slider moves.

/** `labels` are the name and the value on each tile. `view` is the middle of what is shown, and its share of the width. */
const map = {
  paths: /** @type {SVGGraphicsElement[]} */ ([]),
  labels: /** @type {SVGElement[][]} */ ([]),
  outline: svg("path", { class: "chosen" }),
  view: { x: 0, y: 0, scale: 1 },
  dragged: false,
};

function buildMap() {
  const layout = data.layouts[state.layout];
  map.paths = layout.paths.map((d, area) => /** @type {SVGGraphicsElement} */ (svg("path", { d, "data-area": area }, svg("title"))));
  const tiles = state.layout === "tiles" && data.labelTiles ? layout.centres : [];
  map.labels = tiles.map(([x, y]) =>
    [-0.08, 0.26].map((shift) => /** @type {SVGElement} */ (svg("text", { x, y: y + shift * layout.tile, "text-anchor": "middle" }))),
  );
  const insets = layout.insets.flatMap(({ label, box: [left, bottom, right, top] }) => [
    svg("rect", { x: left, y: top, width: right - left, height: bottom - top }),
    svg("text", { x: left + 14, y: top + 48, style: "font-size: 38px" }, label),
  ]);
  const borders = layout.borders ? [svg("path", { class: "borders", d: layout.borders })] : [];
  byId("map").replaceChildren(...map.paths, ...borders, ...insets, ...map.labels.flat(), map.outline);
  goTo(state.within);
}

/** @param {SVGElement} element @param {string} text @param {string} colour of the tile */
function labelTile(element, text, colour) {
  element.textContent = text;
  element.style.fontSize = `${data.layouts.tiles.tile * Math.min(0.24, 0.86 / emsOf(text))}px`;
  element.style.fill = inkOn(colour);
}

function showMap() {
  const indicator = named(state.indicator);
  byId("map-title").replaceChildren(indicator.label, html("span", { class: "muted" }, yearAndModel()));
  const shown = new Set(shownRegions());
  for (const [area, path] of map.paths.entries()) {
    const { name } = data.areas[area];
    const value = valueIn(indicator, area);
    const colour = value === null ? data.noValue : colourOnScale(value, indicator);
    path.setAttribute("fill", colour);
    path.classList.toggle("faded", !shown.has(area));
    path.children[0].textContent = `${name}: ${format(value, indicator)}`;
    const lines = [name.length > 12 ? `${name.slice(0, 11)}…` : name, format(value, indicator)];
    for (const [line, label] of map.labels[area]?.entries() ?? []) labelTile(label, lines[line], colour);
  }
  map.outline.setAttribute("d", data.layouts[state.layout].paths[state.area] ?? "");

  const legend = byId("legend");
  legend.replaceChildren(
    ...indicator.breakLabels.map((label, i) => html("div", { style: `background: ${indicator.colours[i] ?? "none"}` }, html("span", {}, label))),
  );
  const longest = Math.max(...indicator.breakLabels.map((label) => label.length));
  legend.classList.toggle("crowded", 8 * longest + 6 > legend.clientWidth / indicator.colours.length);
}
