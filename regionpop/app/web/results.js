// @ts-check
// Asking for the projection that goes with the work, and showing it.

/**
 * What answers.py sends.
 * @typedef {Record<"years" | "tfr" | "e0", number[]> & Record<"migrants" | "population", number>} AreaSettings
 *
 * @typedef {object} Answer
 * @property {PageData} data
 * @property {number} position of the current scenario among the lines
 * @property {string} title
 * @property {string} note
 * @property {string} model
 * @property {AreaSettings} own what the scenario itself has, in the area that is chosen for changes
 * @property {AreaSettings} inForce the same with the user's changes, since those to a larger area reach this one
 * @property {string[]} warnings
 * @property {string} assumptions a table in HTML, in which the server has escaped all text
 * @property {string[]} sources
 * @property {boolean} [cancelled]
 */

/** The answer on show, and the work that it was for. @type {[Answer, Work] | null} */
let onShow = null;
/** Counts the requests for figures, so that the answer to an earlier one is never shown. */
let latestRequest = 0;
/** @type {Promise<unknown>} */
let sliderRequest = Promise.resolve();

/** Go on with this work. If the server refuses it, go back to the work on show. @param {Work} next */
async function attempt(next) {
  try {
    await showResultsOf(next);
  } catch (error) {
    if (onShow) work = { ...work, ...projectedPartOf(onShow[1]) };
    showControls();
    throw error;
  }
}

/** Go on with this work even if the server refuses it, so that the user can mend it, as by adding a file. @param {Work} next */
async function adopt(next) {
  try {
    await showResultsOf(next);
  } catch (error) {
    onShow = null;
    byId("results").hidden = true;
    showControls();
    throw error;
  }
}

/** The part of the work that a projection depends on. @param {Work} of */
const projectedPartOf = ({ scenarios, current, showing, solved }) => ({ scenarios, current, showing, solved });

/**
 * While a slider is dragged, one request is under way at a time, and the last is for where it came to rest.
 * @param {Work} next
 */
async function showResultsOf(next) {
  work = next;
  showControls();
  latestRequest += 1;
  const request = latestRequest;
  if (!byId("running").hidden) await send("cancel");
  await sliderRequest.catch(() => {});
  if (request !== latestRequest) return;

  const body = { choices: choices(), scenarios: work.scenarios, names: scenarioNames(), position: work.current };
  const asking = next.showing === "simulate" ? withProgress(send("simulate", body)) : send(next.showing, body);
  if (next.showing === "project") sliderRequest = asking;
  /** @type {Answer | undefined} */
  const answer = await asking.catch((error) => {
    if (request === latestRequest) throw error;
  });
  if (!answer || request !== latestRequest) return;
  if (answer.cancelled) await showResultsOf({ ...work, showing: "project" });
  else showAnswer(answer);
}

/** Show a bar and a button to cancel, until the simulation has answered. @template T @param {Promise<T>} simulating */
async function withProgress(simulating) {
  const bar = /** @type {HTMLProgressElement} */ (byId("progress"));
  const watch = setInterval(async () => {
    bar.value = await send("progress").catch(() => 0);
  }, 300);
  bar.value = 0;
  byId("running").hidden = false;
  try {
    return await simulating;
  } finally {
    clearInterval(watch);
    if (document.activeElement === byId("cancel")) byId("simulate").focus();
    byId("running").hidden = true;
  }
}

/** @param {Answer} answer */
function showAnswer(answer) {
  onShow = [answer, work];
  byId("results").hidden = false;
  state.model = answer.position;
  load(answer.data);
  // The model and the scenario are chosen on the left. All that is left to choose here is with or without the changes.
  byId("model-box").hidden = work.showing !== "project" || data.models.length < 2;
  byId("title").textContent = answer.title;
  const name = work.scenarios.length > 1 || choices().title ? scenarioNames()[work.current] : "";
  byId("note").textContent = [name, answer.note].filter(Boolean).join(" · ");
  byId("warnings").hidden = !answer.warnings.length;
  byId("warning-count").textContent = String(answer.warnings.length);
  byId("warning-list").replaceChildren(...items(answer.warnings));
  byId("sources").replaceChildren(...items(answer.sources));
  showAssumptions(answer.assumptions);
  showControls();
}

/** Topics that the user has unfolded stay so. @param {string} table */
function showAssumptions(table) {
  const topics = () => [...byId("assumptions").querySelectorAll("details")];
  const unfolded = topics().filter((fold) => fold.open).map((fold) => fold.dataset.topic);
  byId("assumptions").innerHTML = table;
  for (const fold of topics()) fold.open = unfolded.includes(fold.dataset.topic);
}

/** Show the figures of one area. @param {string} code */
function showArea(code) {
  const area = onShow ? data.areas.findIndex((own) => own.code === code) : -1;
  if (area < 0) return;
  choose(area);
  show();
}

/** @param {string} code */
function nameOfArea(code) {
  if (code === WHOLE_AREA) return words.allRegions;
  return (onShow && data.areas.find((area) => area.code === code)?.name) || code;
}

when("cancel", "click", () => send("cancel"));

when("save", "click", async ({ dataset: { kind, file } }) => {
  if (!kind || !file) return;
  const view = onShow && {
    indicator: state.indicator.startsWith("chance_") ? "change" : state.indicator,
    year: data.years[state.year],
    area: data.areas[state.area].code,
    target: kind === "vision" ? targetOfVision() : {},
  };
  const content = await send("download", { name: kind, choices: choices(), scenarios: work.scenarios, view: view ?? undefined });
  const link = /** @type {HTMLAnchorElement} */ (html("a", { download: file, href: URL.createObjectURL(content) }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
});
