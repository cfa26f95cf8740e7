// @ts-check
// The user's files: adding them, listing what was read from each, and making a scenario of them.

/**
 * These come from `listing` in workspace.py, and from readings.py.
 * @typedef {object} FileEntry
 * @property {"table" | "shapes" | "scenario"} kind
 * @property {string} source
 * @property {string} label
 * @property {string | null} namedIn
 * @property {Reading} [reading]
 *
 * @typedef {object} Reading
 * @property {"confirmed" | "unconfirmed" | "unusable" | "unread"} status
 * @property {string} statusLabel
 * @property {string[]} verdicts
 * @property {string[]} notes
 * @property {Pyramid | null} pyramid
 * @property {string | null} problem as the list of files tells it
 * @property {string | null} refusal the same, with the reader's own advice on what a description must say
 *
 * @typedef {Record<"year", number> & Record<"ages", number[]> & Record<"people", number[][]>} Pyramid
 * @typedef {Record<"start", string> & Record<"area", Record<string, string>> & Record<"notes", string[]>} Started
 */

/** @type {FileEntry[]} */
let entries = [];
/** The scenario that was made from the tables, if one has been. @type {Started | null} */
let started = null;

/** The files of one kind that no added scenario names. @param {FileEntry["kind"]} kind */
const sourcesOf = (kind) => entries.filter((entry) => entry.kind === kind && !entry.namedIn).map((entry) => entry.source);

async function fetchFiles() {
  const earlier = new Map(entries.map((entry) => [entry.source, entry.reading]));
  ({ entries, started } = await send("files"));
  for (const entry of entries) entry.reading = earlier.get(entry.source);
  showFiles();
}

/** The tables are read one by one, and each is shown as soon as it is. The server remembers what it has read. */
async function readTables() {
  for (const entry of entries.filter(({ kind }) => kind === "table")) {
    entry.reading = await send("read", { name: entry.source });
    showFiles();
  }
}

function showFiles() {
  redrawList("added", entries.map(fileRow), "files");
  byId("area-form").hidden = !sourcesOf("table").length;
  byId("start-notes").replaceChildren(...items(started?.notes ?? []));
  showStart();
}

/** @param {FileEntry} entry */
function fileRow(entry) {
  const { kind, source, label, namedIn, reading } = entry;
  // A scenario's tables of rates are no downloads, so it is no fault that they cannot be read as one.
  const isRead = reading && !(namedIn && ["unread", "unusable"].includes(reading.status));
  const plain = { table: words.reading, shapes: words.boundaries, scenario: words.scenarioFile }[kind];
  const badge = isRead
    ? html("span", { class: `badge ${reading.status}` }, reading.statusLabel)
    : html("span", { class: "badge" }, namedIn ? filledIn(words.namedIn, { scenario: namedIn }) : plain);
  const row = html("li", {}, html("strong", {}, label), " ", badge, ...(isRead ? partsOfReading(label, reading) : []));
  const describe = kind === "table" && isRead ? [button(words.describe, label, () => openDescription(entry)), " "] : [];
  row.append(html("div", { class: "buttons" }, ...describe, button(words.remove, label, () => removeFile(source))));
  return row;
}

/** @param {string} label @param {Reading} reading */
function partsOfReading(label, { status, verdicts, notes, pyramid, problem }) {
  /** @type {Element[]} */
  const parts = pyramid ? [smallPyramid(pyramid)] : [];
  parts.push(...verdicts.map((text) => html("p", {}, text)));
  if (status === "unusable") parts.push(html("p", { class: "problem" }, words.unusable));
  if (problem) parts.push(html("p", { class: "problem" }, problem));
  if (notes.length) {
    const summary = html("summary", { "aria-label": `${words.details}: ${label}` }, words.details);
    parts.push(html("details", {}, summary, html("ul", {}, ...items(notes))));
  }
  return parts;
}

/** A table that was misread shows at a glance in the shape of its pyramid. @param {Pyramid} pyramid */
function smallPyramid({ year, ages, people }) {
  const [halfWidth, height] = [48, 72];
  const [largest, barHeight] = [Math.max(1, ...people.flat()), height / ages.length];
  const bars = people.flatMap((ofSex, sex) =>
    ofSex.map((persons, group) => {
      const width = (halfWidth * persons) / largest;
      const box = { x: sex ? halfWidth + 1 : halfWidth - width, y: height - (group + 1) * barHeight, width, height: barHeight };
      return svg("rect", { ...box, fill: SEX_COLOURS[sex], "shape-rendering": "crispEdges" });
    }),
  );
  const title = filledIn(words.pyramidIn, { year });
  const chart = svg("svg", { viewBox: `0 0 ${2 * halfWidth + 1} ${height}`, role: "img" }, svg("title", {}, title), ...bars);
  return html("figure", {}, chart, html("figcaption", {}, year));
}

function showStart() {
  const select = selectById("start");
  const own = [...(started ? [[started.start, words.ownFiles]] : []), ...sourcesOf("scenario").map((name) => [name, name])];
  if (!isBuiltIn(choices().start) && !own.some(([name]) => name === choices().start)) own.push([choices().start, choices().start]);
  for (const option of select.querySelectorAll(":not([data-built-in])")) option.remove();
  select.append(...own.map(([value, text]) => html("option", { value }, text)));
  select.value = choices().start;
  byId("not-projected").hidden = !work.hasUnusedTables;
}

/** @param {File[]} files */
async function addFiles(files) {
  /** @type {string[]} */
  const added = [];
  try {
    for (const file of files) added.push(...(await addFile(file)));
  } finally {
    // Even if one file is refused, those before it have been added.
    if (added.length) await useAddedFiles(added);
  }
}

/** The names of the files that came of it. A zip of a project gives none, and is opened at once. @param {File} file */
async function addFile(file) {
  if (file.size > Number(document.body.dataset.mostBytes)) throw new Error(`${file.name}: ${words.tooLarge}`);
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Error(`${file.name}: ${words.isAFolder}`);
  });
  let answer = await send("add", file, { name: file.name });
  if (answer.wouldReplaceAll && (await mayDiscardWork())) answer = await send("add", file, { name: file.name, may_replace: "1" });
  if (answer.scenarios) await beginWith(answer.scenarios, { name: "", folder: "" });
  return /** @type {string[]} */ (answer.added ?? []);
}

/** New boundaries go to every scenario of the user's own data, and a new scenario file is opened. @param {string[]} added */
async function useAddedFiles(added) {
  await fetchFiles();
  const [tables, shapes, scenarios] = /** @type {const} */ (["table", "shapes", "scenario"]).map((kind) =>
    sourcesOf(kind).filter((name) => added.includes(name)),
  );
  work = { ...work, fileChanges: work.fileChanges + 1, hasUnusedTables: work.hasUnusedTables || tables.length > 0 };
  const unopened = scenarios.filter((name) => !work.scenarios.some(({ start }) => start === name));
  for (const name of unopened) work = withScenario({ start: name });
  if (shapes.length) work = withBoundaries((scenario) => !isBuiltIn(scenario.start), shapes[shapes.length - 1]);
  showControls();
  await readTables();
  if (!isBuiltIn(choices().start)) await adopt({ ...work, showing: work.showing === "simulate" ? "project" : work.showing });
}

/** @param {(scenario: Choices) => boolean} applies @param {string | null} boundaries @returns {Work} */
function withBoundaries(applies, boundaries) {
  return { ...work, scenarios: work.scenarios.map((scenario) => (applies(scenario) ? { ...scenario, boundaries } : scenario)) };
}

/** @param {string} source */
async function removeFile(source) {
  const wasATable = sourcesOf("table").includes(source);
  await send("remove", { name: source });
  work = withBoundaries((scenario) => scenario.boundaries === source, null);
  work = { ...work, fileChanges: work.fileChanges + 1, hasUnusedTables: work.hasUnusedTables || wasATable };
  await fetchFiles();
  if (wasATable) showControls();
  else await adopt(work);
}

/**
 * The work with the current scenario starting from elsewhere. Its changes stay if the regions are known to be the same.
 * @param {string} start @returns {Work}
 */
function withStart(start) {
  if (start === choices().start || (isBuiltIn(start) && isBuiltIn(choices().start))) return withChoices({ ...choices(), start });
  return withScenario({ start, boundaries: isBuiltIn(start) ? null : sourcesOf("shapes").at(-1) });
}

when("start", "change", ({ value }) => attempt(withStart(value)));

when("area-form", "submit", async () => {
  started = await send("start", { names: sourcesOf("table"), area: fieldsOf("area-form") });
  work = { ...work, fileChanges: work.fileChanges + 1, hasUnusedTables: false };
  showFiles();
  if (started) await adopt(withStart(started.start));
});

when("files", "change", (input) => {
  const files = [...(input.files ?? [])];
  input.value = "";
  return addFiles(files);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const files = [...(event.dataTransfer?.files ?? [])];
  busy(() => addFiles(files));
});
