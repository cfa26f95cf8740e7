// @ts-check
// Moving about the map.

/** @param {number[]} areas */
function viewOn(areas) {
  const boxes = areas.map((area) => map.paths[area].getBBox()).filter((box) => box.width);
  if (!boxes.length) return;
  const left = Math.min(...boxes.map((box) => box.x));
  const top = Math.min(...boxes.map((box) => box.y));
  const right = Math.max(...boxes.map((box) => box.x + box.width));
  const bottom = Math.max(...boxes.map((box) => box.y + box.height));
  const [width, height] = data.layouts[state.layout].size;
  const scale = Math.max((right - left) / width, (bottom - top) / height, 0.02) * 1.1;
  setView((left + right) / 2, (top + bottom) / 2, scale);
}

/** @param {number} x @param {number} y @param {number} scale the share of the whole map's width to show */
function setView(x, y, scale) {
  const [width, height] = data.layouts[state.layout].size.map((side) => (side + 20) * scale);
  map.view = { x, y, scale };
  byId("map").setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  byId("map").classList.toggle("dense", data.regions * scale * scale > 300);
}

/** @param {number} factor below 1 to go nearer */
function zoom(factor) {
  const box = state.area < data.regions ? map.paths[state.area].getBBox() : null;
  const scale = Math.min(Math.max(map.view.scale * factor, 0.01), 1);
  if (scale === 1) return goTo(null);
  const [x, y] = box?.width && factor < 1 ? [box.x + box.width / 2, box.y + box.height / 2] : [map.view.x, map.view.y];
  setView(x, y, scale);
}

/** Show one group's regions, or with `null` the whole map. @param {number | null} group */
function goTo(group) {
  const members = group === null ? null : data.members[group - data.regions];
  state.within = members && members.length < data.regions ? group : null;
  const [width, height] = data.layouts[state.layout].size;
  if (members === null || state.within === null) setView(width / 2, height / 2, 1);
  else viewOn(members);
}

const shownRegions = () => (state.within === null ? range(data.regions) : data.members[state.within - data.regions]);

/** Choose an area, and go to the group that it lies in. @param {number} area */
function choose(area) {
  state.area = area;
  const group = area < data.regions ? data.parents[area] : area;
  if (group !== null && group !== state.within) goTo(group);
}

function dragToPan() {
  const chart = /** @type {SVGSVGElement} */ (/** @type {Element} */ (byId("map")));
  /** Where the pointer last was while it is held down. @type {PointerEvent | null} */
  let last = null;
  chart.addEventListener("pointerdown", (event) => {
    last = event;
    map.dragged = false;
  });
  addEventListener("pointerup", () => {
    last = null;
  });
  chart.addEventListener("pointermove", (event) => {
    const [dx, dy] = last ? [event.clientX - last.clientX, event.clientY - last.clientY] : [0, 0];
    if (map.view.scale === 1 || Math.hypot(dx, dy) < 4) return;
    const unit = 1 / (chart.getScreenCTM()?.a ?? 1);
    setView(map.view.x - dx * unit, map.view.y - dy * unit, map.view.scale);
    last = event;
    map.dragged = true;
  });
}
