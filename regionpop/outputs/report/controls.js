// @ts-check
// Wiring: every control changes `state`, and the page is redrawn from it.

function show() {
  const focused = document.activeElement?.id;
  selectById("indicator").value = state.indicator;
  selectById("model").value = String(state.model);
  selectById("area").value = String(state.area);
  inputById("year").value = String(state.year);
  byId("year").setAttribute("aria-valuetext", String(data.years[state.year]));
  byId("year-shown").textContent = String(data.years[state.year]);
  byId("area-name").replaceChildren(data.areas[state.area].name, html("span", { class: "muted" }, yearAndModel()));
  showFigure("population", named("population"));
  showFigure("value", named(state.indicator));
  byId("value-box").hidden = state.indicator === "population";
  showPaths();
  showPyramid();
  showMap();
  showSideBySide();
  showJoins();
  showDemand();
  showComponents();
  showRegions();
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** One of the large figures, with its label and range. @param {string} id @param {Indicator} indicator */
function showFigure(id, indicator) {
  const [low, high] = state.year ? rangeOf(indicator, state.area).map((end) => format(end, indicator)) : [];
  byId(`${id}-label`).textContent = indicator.label;
  byId(id).textContent = format(valueIn(indicator, state.area), indicator);
  byId(`${id}-range`).textContent = low ? filledIn(data.rangeText, { low, high }) : "";
}

/** Show new figures. If they are for the same areas, what the reader has chosen stays. @param {PageData} next */
function load(next) {
  const isNewMap = JSON.stringify([data?.areas, data?.layouts]) !== JSON.stringify([next.areas, next.layouts]);
  const [year, wasTheLast] = [data?.years[state.year], state.year + 1 === data?.years.length];
  data = next;
  if (!findIndicator(state.indicator)) state.indicator = "change";
  state.year = !wasTheLast && data.years.includes(year) ? data.years.indexOf(year) : data.years.length - 1;
  state.model = Math.min(state.model, data.models.length - 1);
  byId("indicator").replaceChildren(...data.indicators.map(({ name, label }) => html("option", { value: name }, label)));
  byId("model").replaceChildren(...data.models.map((name, model) => html("option", { value: model }, name)));
  inputById("year").max = String(data.years.length - 1);
  if (isNewMap) loadAreas();
  show();
}

function loadAreas() {
  Object.assign(state, { area: data.regions, within: null, layout: data.layouts.land ? "land" : "tiles" });
  const [groups, regions] = byId("area").children;
  const options = data.areas.map(({ name }, area) => html("option", { value: area }, name));
  groups.replaceChildren(...options.slice(data.regions));
  regions.replaceChildren(...options.slice(0, data.regions));
  byId("names").replaceChildren(...data.areas.map(({ name, code }) => html("option", { value: `${name} (${code})` })));
  inputById("tiles").checked = false;
  byId("tiles").parentElement?.toggleAttribute("hidden", Object.keys(data.layouts).length < 2);
  buildMap();
}

/** @param {string} id @param {string} event @param {(target: HTMLInputElement) => void} change */
function on(id, event, change) {
  byId(id).addEventListener(event, ({ target }) => {
    change(/** @type {HTMLInputElement} */ (target));
    show();
  });
}

/** A click on a region of the map or the table, or on a heading of the table. @param {HTMLElement} target */
function pick(target) {
  const { area, column } = /** @type {HTMLElement | null} */ (target.closest("[data-area], [data-column]"))?.dataset ?? {};
  const wasADrag = map.dragged && target.closest("#map");
  if (area && !wasADrag) choose(Number(area));
  if (column) sortBy(Number(column));
}

/** Choose the area whose name or code is the text, or else the first that contains it. @param {string} text */
function search(text) {
  /** @param {string} words */
  const folded = (words) => words.normalize("NFKD").replace(/\p{Diacritic}/gu, "").toLowerCase().trim();
  const spellings = data.areas.map(({ name, code }) => [name, code, `${name} (${code})`].map(folded));
  const exact = spellings.findIndex((own) => own.includes(folded(text)));
  const partial = spellings.findIndex((own) => own.some((spelling) => spelling.includes(folded(text))));
  if (text && partial >= 0) choose(exact >= 0 ? exact : partial);
}

on("indicator", "change", ({ value }) => Object.assign(state, { indicator: value }));
on("model", "change", ({ value }) => Object.assign(state, { model: Number(value) }));
on("year", "input", ({ value }) => Object.assign(state, { year: Number(value) }));
on("area", "change", ({ value }) => choose(Number(value)));
on("tiles", "change", ({ checked }) => {
  state.layout = checked ? "tiles" : "land";
  buildMap();
});
on("search", "change", ({ value }) => search(value));
on("zoom-in", "click", () => zoom(0.6));
on("zoom-out", "click", () => zoom(1 / 0.6));
on("up", "click", () => choose(data.regions));
on("map", "click", pick);
on("regions", "click", pick);
dragToPan();
addEventListener("resize", () => data && show());
// What is folded away is printed too.
addEventListener("beforeprint", () => {
  for (const details of byId("assumptions").querySelectorAll("details")) details.open = true;
});
