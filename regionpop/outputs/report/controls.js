// Wiring: every control changes `state`, and the page is redrawn from it.
function show() {
  const focused = document.activeElement.id;
  const population = named("population");
  byId("area").value = state.area;
  byId("year-shown").textContent = data.years[state.year];
  byId("year").setAttribute("aria-valuetext", data.years[state.year]);
  byId("area-name").replaceChildren(data.areas[state.area].name, html("span", { class: "muted" }, choice()));
  byId("population-label").textContent = population.label;
  byId("population").textContent = format(valueOf(population, state.area));
  byId("value-box").hidden = state.indicator === population;
  byId("value-label").textContent = state.indicator.label;
  byId("value").textContent = format(valueOf(state.indicator, state.area), state.indicator);
  for (const [id, indicator] of [["population-range", population], ["value-range", state.indicator]]) {
    const ends = state.year ? rangeOf(indicator, state.area).map((end) => format(end, indicator)) : [];
    byId(id).textContent = ends.length ? `${data.rangeLabel} [${ends.join("; ")}]` : "";
  }
  showMap();
  showPyramid();
  showPaths();
  showComponents();
  showRegions();
  showDemand();
  showJoins();
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

function on(id, event, change) {
  byId(id).addEventListener(event, ({ target }) => {
    change(target);
    show();
  });
}

function pick(target) {
  const { area, column } = target.closest("[data-area], [data-column]")?.dataset ?? {};
  if (area && !(map.dragged && target.closest("#map"))) choose(Number(area));
  if (column) state.sort = { column: Number(column), sign: state.sort.column === Number(column) ? -state.sort.sign : column < 2 ? 1 : -1 };
}

// New figures for the same areas keep what the reader has chosen.
function load(next) {
  const isNewMap = JSON.stringify([data?.areas, data?.layouts]) !== JSON.stringify([next.areas, next.layouts]);
  const year = data?.years[state.year];
  data = next;
  state.indicator = named(state.indicator?.name) ?? named("change");
  state.year = data.years.includes(year) ? data.years.indexOf(year) : data.years.length - 1;
  state.model = Math.min(state.model, data.models.length - 1);
  byId("indicator").replaceChildren(...data.indicators.map(({ name, label }) => html("option", { value: name }, label)));
  byId("indicator").value = state.indicator.name;
  byId("model").replaceChildren(...data.models.map((name, model) => html("option", { value: model }, name)));
  byId("model").value = state.model;
  byId("year").max = data.years.length - 1;
  byId("year").value = state.year;
  if (isNewMap) {
    Object.assign(state, { area: data.regions, within: null, layout: data.layouts.land ? "land" : "tiles" });
    const options = data.areas.map(({ name }, area) => html("option", { value: area }, name));
    byId("area").children[0].replaceChildren(...options.slice(data.regions));
    byId("area").children[1].replaceChildren(...options.slice(0, data.regions));
    byId("names").replaceChildren(...data.areas.map(({ name, code }) => html("option", { value: `${name} (${code})` })));
    byId("tiles").checked = false;
    byId("tiles").parentElement.hidden = Object.keys(data.layouts).length < 2;
    buildMap();
  }
  show();
}

on("indicator", "change", ({ value }) => (state.indicator = named(value)));
on("model", "change", ({ value }) => (state.model = Number(value)));
on("area", "change", ({ value }) => choose(Number(value)));
on("year", "input", ({ value }) => (state.year = Number(value)));
on("tiles", "change", ({ checked }) => {
  state.layout = checked ? "tiles" : "land";
  buildMap();
});
on("search", "change", ({ value }) => {
  const fold = (text) => text.normalize("NFKD").replace(/\p{Diacritic}/gu, "").toLowerCase().trim();
  const tests = [(text) => text === fold(value), (text) => text.includes(fold(value))];
  const found = tests.map((fits) => data.areas.findIndex(({ name, code }) => [name, code, `${name} (${code})`].map(fold).some(fits)));
  if (value && Math.max(...found) >= 0) choose(found.find((area) => area >= 0));
});
on("zoom-in", "click", () => zoom(0.6));
on("zoom-out", "click", () => zoom(1 / 0.6));
on("up", "click", () => choose(data.regions));
dragToPan(byId("map"));
on("map", "click", pick);
on("regions", "click", pick);
addEventListener("resize", () => data && show());
