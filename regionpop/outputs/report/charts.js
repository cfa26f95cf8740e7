// @ts-check
// The chosen region's pyramid, and its path through the years under each model.

const FAN = "#0072b240";
/** The colours of the counts and of an outside projection. */
const BESIDE = ["#8a93a3", "#d55e00"];
const SEX_COLOURS = ["#7fb8dc", "#f0b95c"];
const PATH_BOX = { left: 56, right: 20, top: 10, bottom: 178, height: 200 };
/** The population's chart shows these too, so they need no chart of their own. */
const SAID_BY_THE_POPULATION = ["population", "change", "index", "peak_year", "density"];

/** The chart, sized to its place on the page, and its width. @param {string} id @param {number} height */
function canvas(id, height) {
  const chart = byId(id);
  const width = Math.max(chart.clientWidth, 280);
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return /** @type {const} */ ([chart, width]);
}

/** @param {string} style of the sample @param {string | number} label */
const keyItem = (style, label) => html("span", {}, html("i", { style }), label);

/** @param {number} x1 @param {number} y1 @param {number} x2 @param {number} y2 */
const gridLine = (x1, y1, x2, y2) => svg("line", { x1, y1, x2, y2, stroke: "#e3e6eb" });

/** The chosen region's people by age. @param {number} year @param {number} sex */
function peopleByAge(year, sex) {
  const first = (position(state.model, year, state.area) * 2 + sex) * data.ages.length;
  return data.population.slice(first, first + data.ages.length);
}

function showPyramid() {
  const groups = data.ages.length;
  const [chart, width] = canvas("pyramid", 270);
  const everyBar = range(data.years.length).flatMap((year) => [...peopleByAge(year, 0), ...peopleByAge(year, 1)]);
  const largest = everyBar.reduce((most, persons) => Math.max(most, persons), 1);
  const [bottom, barHeight, gap] = [250, 232 / groups, 16];
  /** @param {number} sex @param {number} persons */
  const x = (sex, persons) => width / 2 + (sex ? 1 : -1) * (gap + (persons / largest) * (width / 2 - gap - 18));
  /** @param {number} group */
  const y = (group) => bottom - group * barHeight;
  const marks = ticks(0, largest).filter((mark) => mark <= largest);

  /** @param {number} sex */
  function side(sex) {
    const axis = marks.flatMap((mark, i) => {
      const label = width > 420 || i % 2 === 0 ? compact.format(mark) : "";
      const place = { x: x(sex, mark), y: bottom + 15, "text-anchor": "middle" };
      return [gridLine(x(sex, mark), y(groups), x(sex, mark), bottom), svg("text", place, label)];
    });
    const bars = peopleByAge(state.year, sex).map((persons, group) => {
      const [left, right] = [x(sex, 0), x(sex, persons)].sort((a, b) => a - b);
      const box = { x: left, y: y(group + 1), width: right - left, height: barHeight * 0.92, fill: SEX_COLOURS[sex] };
      return svg("rect", box, svg("title", {}, `${data.ageLabels[group]}: ${format(persons)}`));
    });
    const steps = peopleByAge(0, sex).flatMap((persons, group) => [x(sex, persons), y(group), x(sex, persons), y(group + 1)]);
    const baseYear = svg("polyline", { points: steps.join(" "), fill: "none", stroke: "#1c2330" });
    const title = chart.dataset[sex ? "female" : "male"] ?? "";
    return [...axis, ...bars, baseYear, svg("text", { x: x(sex, 0), y: 12, "text-anchor": sex ? "start" : "end" }, title)];
  }

  const openAge = data.ages[groups - 1];
  const ages = data.ages.flatMap((age, group) => {
    const isLabelled = age === openAge || (age % 10 === 0 && openAge - age >= 10);
    const place = { x: width / 2, y: y(group + 0.5) + 4, "text-anchor": "middle" };
    return isLabelled ? [svg("text", place, age === openAge ? `${age}+` : age)] : [];
  });
  chart.replaceChildren(...side(0), ...side(1), ...ages);
  byId("pyramid-key").replaceChildren(
    keyItem(`height: .7rem; background: linear-gradient(90deg, ${SEX_COLOURS[0]} 50%, ${SEX_COLOURS[1]} 50%)`, yearAndModel()),
    keyItem("border-top: 1px solid #1c2330", data.years[0]),
  );
}

/** @param {number[]} years @param {(position: number) => number | null} valueAt @returns {Point[]} */
function pointsOf(years, valueAt) {
  return years.flatMap((year, i) => {
    const value = valueAt(i);
    return value === null ? [] : [/** @type {Point} */ ([year, value])];
  });
}

/** The first chart is always the population. The chosen indicator has a second, unless the first says as much. */
function showPaths() {
  drawPaths("path", named("population"), [data.observed, data.outside]);
  byId("indicator-path-box").hidden = SAID_BY_THE_POPULATION.includes(state.indicator);
  if (!byId("indicator-path-box").hidden) drawPaths("indicator-path", named(state.indicator), []);
}

/**
 * @param {string} id of the chart, and the start of those of its title and key
 * @param {Indicator} indicator
 * @param {PageData["observed"][]} others the lines to draw beside the models'
 */
function drawPaths(id, indicator, others) {
  const paths = data.models.map((_, model) => pointsOf(data.years, (year) => valueIn(indicator, state.area, year, model)));
  const [lows, highs] = [0, 1].map((end) => pointsOf(data.years, (year) => rangeOf(indicator, state.area, year)[end] ?? null));
  const beside = others.map(({ years, values }) => pointsOf(years, (year) => values[position(0, year, state.area)]));
  const everyPoint = [...paths, lows, highs, ...beside].flat();
  const values = everyPoint.map(([, value]) => value);
  const marks = values.length ? ticks(Math.min(...values), Math.max(...values)) : [0, 1];
  const first = Math.min(data.years[0], ...everyPoint.map(([year]) => year));
  const last = data.years[data.years.length - 1];

  const { left, right, top, bottom, height } = PATH_BOX;
  const [chart, width] = canvas(id, height);
  /** @param {number} year */
  const x = (year) => left + ((year - first) / (last - first)) * (width - left - right);
  /** @param {number} value */
  const y = (value) => bottom - ((value - marks[0]) / (marks[marks.length - 1] - marks[0])) * (bottom - top);
  /** @param {Point[]} points */
  const placed = (points) => points.map(([year, value]) => `${x(year)},${y(value)}`);

  const stride = [1, 2, 5, 10, 20, 50].find((years) => x(first + years) - x(first) >= 40) ?? 100;
  const labelledYears = range(last - first + 1).map((i) => first + i).filter((year) => year % stride === 0);
  const axes = [
    ...marks.flatMap((mark) => [
      gridLine(left, y(mark), width - right, y(mark)),
      svg("text", { x: left - 6, y: y(mark) + 4, "text-anchor": "end" }, compact.format(mark).replace("-", "−")),
    ]),
    ...labelledYears.map((year) => svg("text", { x: x(year), y: bottom + 18, "text-anchor": "middle" }, year)),
  ];
  const besideLines = beside.map((points, i) => {
    const d = points.length ? `M${placed(points).join("L")}` : "";
    return svg("path", { class: "beside", d, fill: "none", stroke: BESIDE[i], "stroke-width": 2, "stroke-dasharray": i ? "2 3" : "none" });
  });
  const fan = svg("polygon", { points: [...placed(lows), ...placed(highs).reverse()].join(" "), fill: FAN });
  // The chosen model is drawn again, on top of the others.
  const lines = [...range(paths.length), state.model].map((model) => {
    const look = { fill: "none", stroke: lineColour(model), "stroke-width": model === state.model ? 3 : 1.5 };
    return svg("polyline", { points: placed(paths[model]).join(" "), ...look });
  });
  const dot = paths[state.model]
    .filter(([year]) => year === data.years[state.year])
    .map(([year, value]) => svg("circle", { cx: x(year), cy: y(value), r: 5, fill: lineColour(state.model) }));
  chart.replaceChildren(...axes, ...besideLines, fan, ...lines, ...dot);

  byId(`${id}-title`).textContent = indicator.label;
  const modelKeys = data.models.map((name, model) => {
    const value = format(valueIn(indicator, state.area, state.year, model), indicator);
    return keyItem(`border-top: 3px solid ${lineColour(model)}`, `${name}: ${value}`);
  });
  const besideKeys = others.flatMap(({ label }, i) =>
    beside[i].length > 1 ? [keyItem(`border-top: 2px ${i ? "dotted" : "solid"} ${BESIDE[i]}`, label)] : [],
  );
  const fanKey = indicator.low ? [keyItem(`height: .7rem; background: ${FAN}`, data.rangeLabel)] : [];
  byId(`${id}-key`).replaceChildren(...modelKeys, ...besideKeys, ...fanKey);
}
