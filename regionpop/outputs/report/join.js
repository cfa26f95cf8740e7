// @ts-check
// The chosen region's births, deaths and migration, from the counted years into the projected ones.

/**
 * Values are flat: `observed` by (year, area), and `projected` by (model, period, area).
 * @typedef {object} Join
 * @property {string} label
 * @property {YearlyValues} observed
 * @property {YearlyValues} projected
 */

const JOIN_BOX = { left: 56, right: 16, top: 8, bottom: 148, height: 170 };

/** @param {YearlyValues} line @param {number} model @returns {Point[]} */
function joinPoints({ years, values }, model) {
  return pointsOf(years, (year) => values[position(model, year, state.area, years.length)]);
}

/** @param {Join} join @param {string} id of the chart, which is on the page already */
function drawJoin(join, id) {
  const observed = joinPoints(join.observed, 0);
  const projected = joinPoints(join.projected, state.model);
  const years = [...observed, ...projected].map(([year]) => year);
  const persons = [...observed, ...projected].map(([, value]) => value);
  const [first, last] = [Math.floor(Math.min(...years)), Math.ceil(Math.max(...years))];
  const marks = ticks(Math.min(0, ...persons), Math.max(0, ...persons));
  const [chart, width] = canvas(id, JOIN_BOX.height);
  const { left, right, top, bottom } = JOIN_BOX;

  /** @param {number} year */
  const x = (year) => left + ((year - first) / Math.max(last - first, 1)) * (width - left - right);
  /** @param {number} value */
  const y = (value) => bottom - ((value - marks[0]) / (marks[marks.length - 1] - marks[0])) * (bottom - top);
  /** @param {Point[]} points @param {string} colour @param {number} thickness */
  const line = (points, colour, thickness) =>
    svg("polyline", {
      points: points.flatMap(([year, value]) => [x(year), y(value)]).join(" "),
      fill: "none",
      stroke: colour,
      "stroke-width": thickness,
    });
  /** @param {Point[]} points @param {string} colour */
  const dots = (points, colour) =>
    points.map(([year, value]) =>
      svg("circle", { cx: x(year), cy: y(value), r: 2.5, fill: colour }, svg("title", {}, `${year}: ${format(value)}`)),
    );

  const stride = [1, 2, 5, 10, 20, 50].find((span) => x(first + span) - x(first) >= 44) ?? 100;
  const labelled = range(last - first + 1).filter((i) => (first + i) % stride === 0);
  chart.replaceChildren(
    ...marks.flatMap((mark) => [
      gridLine(left, y(mark), width - right, y(mark)),
      svg("text", { x: left - 6, y: y(mark) + 4, "text-anchor": "end" }, compact.format(mark).replace("-", "−")),
    ]),
    ...labelled.map((i) => svg("text", { x: x(first + i), y: bottom + 18, "text-anchor": "middle" }, first + i)),
    line(observed, BESIDE[0], 1),
    line(projected, lineColour(state.model), 3),
    ...dots(observed, BESIDE[0]),
    ...dots(projected.slice(0, 1), lineColour(state.model)),
  );
}

function showJoins() {
  const { joins } = data;
  const [card, charts, name, key] = ["join-card", "joins", "join-of", "join-key"].map(byId);
  card.hidden = !joins.length;
  name.textContent = data.areas[state.area].name;
  charts.replaceChildren(
    ...joins.map(({ label }, i) =>
      html("div", {}, html("h3", {}, label), svg("svg", { id: `join-${i}`, role: "img", "aria-label": label })),
    ),
  );
  for (const [i, join] of joins.entries()) drawJoin(join, `join-${i}`);
  key.replaceChildren(
    keyItem(`border-top: 2px solid ${BESIDE[0]}`, data.observed.label),
    keyItem(`border-top: 3px solid ${lineColour(state.model)}`, data.models[state.model]),
  );
}
