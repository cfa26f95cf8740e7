// @ts-check
// The chosen region's tables, and the sortable table of all regions.

const SIDE_BY_SIDE = ["population", "change", "share_0_14", "share_15_64", "share_65_plus", "women_20_39_change"];
const OF_EVERY_REGION = ["population", "change", "share_0_14", "share_65_plus", "women_20_39_change"];

/** Those of these indicators that the data have, each once. @param {string[]} names */
const indicatorsNamed = (names) => [...new Set(names)].flatMap((name) => findIndicator(name) ?? []);

/** The row of a table's headings, and its body. @param {string} id */
function partsOfTable(id) {
  const table = /** @type {HTMLTableElement} */ (byId(id));
  return { head: table.rows[0], body: table.tBodies[0] };
}

function showComponents() {
  const periods = data.years.length - 1;
  const { head, body } = partsOfTable("components");
  head.replaceChildren(head.cells[0], ...data.components.map(({ label }) => html("th", { scope: "col" }, label)));
  byId("components-of").textContent = `${data.areas[state.area].name} · ${data.models[state.model]}`;
  const rows = range(periods).map((period) => {
    const place = position(state.model, period, state.area, periods);
    const cells = data.components.map(({ values }) => html("td", {}, format(values[place])));
    const year = html("th", { scope: "row" }, data.years[period + 1]);
    return html("tr", period + 1 === state.year ? { class: "chosen" } : {}, year, ...cells);
  });
  body.replaceChildren(...rows);
}

function showSideBySide() {
  const names = [...SIDE_BY_SIDE, state.indicator];
  showByModel("side-by-side", data.models.length > 1 ? indicatorsNamed(names) : []);
}

function showDemand() {
  showByModel("demand", data.indicators.filter(({ isMeasure }) => isMeasure));
}

/**
 * A table of indicators in the base year, and in the chosen year under each model. Without any, its card is hidden.
 * @param {string} id @param {Indicator[]} indicators
 */
function showByModel(id, indicators) {
  const { head, body } = partsOfTable(id);
  const headings = [data.years[0], ...data.models.map((model) => `${data.years[state.year]} · ${model}`)];
  byId(`${id}-card`).hidden = !indicators.length;
  byId(`${id}-of`).textContent = data.areas[state.area].name;
  head.replaceChildren(html("td"), ...headings.map((text) => html("th", { scope: "col" }, text)));
  const rows = indicators.map((indicator) => {
    const projected = data.models.map((_, model) => valueIn(indicator, state.area, state.year, model));
    const cells = [valueIn(indicator, state.area, 0), ...projected].map((value) => html("td", {}, format(value, indicator)));
    return html("tr", {}, html("th", { scope: "row" }, indicator.label), ...cells);
  });
  body.replaceChildren(...rows);
}

/** Codes and names are first sorted upwards, and figures downwards. A second click turns the order. @param {number} column */
function sortBy(column) {
  const firstSign = column < 2 ? 1 : -1;
  state.sort = { column, sign: state.sort.column === column ? -state.sort.sign : firstSign };
}

function showRegions() {
  const { head, body } = partsOfTable("regions");
  const shown = indicatorsNamed([state.indicator, ...OF_EVERY_REGION]).slice(0, 5);
  const labels = [head.dataset.code ?? "", head.dataset.name ?? "", ...shown.map(({ label }) => label)];
  const { column, sign } = state.sort;
  /** @param {number} area */
  const sortKey = (area) => [area, data.nameRanks[area], ...shown.map((indicator) => valueIn(indicator, area))][column] ?? null;
  const keyed = shownRegions().map((area) => ({ area, key: sortKey(area) }));
  // Regions without a value come last in either order.
  keyed.sort((a, b) => (a.key === null || b.key === null ? Number(a.key === null) - Number(b.key === null) : sign * (a.key - b.key)));

  byId("table-of").textContent = yearAndModel();
  const headings = labels.map((label, i) => {
    const heading = html("th", { scope: "col" }, html("button", { id: `sort-${i}`, "data-column": i }, label));
    if (i === column) heading.ariaSort = sign > 0 ? "ascending" : "descending";
    return heading;
  });
  const codesAreNames = shownRegions().every((area) => data.areas[area].code === data.areas[area].name);
  byId("regions").classList.toggle("without-codes", codesAreNames);
  head.replaceChildren(...headings);
  const rows = keyed.map(({ area }) => {
    const { code, name } = data.areas[area];
    const button = html("button", { id: `row-${area}`, "data-area": area, tabindex: -1 }, name);
    const cells = shown.map((indicator) => html("td", {}, format(valueIn(indicator, area), indicator)));
    return html("tr", area === state.area ? { class: "chosen" } : {}, html("td", {}, code), html("th", { scope: "row" }, button), ...cells);
  });
  body.replaceChildren(...rows);
}
