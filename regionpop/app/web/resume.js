// @ts-check
// Taking up the work again after a reload or a change of language.
// The browser holds it for this tab alone, and forgets it when the tab is closed.

/**
 * @typedef {object} Memory
 * @property {string} tab
 * @property {Work} work
 * @property {Record<string, Record<string, string>>} forms what is entered in each, by its id
 * @property {Record<string, boolean>} folds whether each is open, by its id
 * @property {[typeof state, typeof map.view] | null} view
 */

const REMEMBERED_FORMS = ["keep", "area-form", "estate", "target"];
/** The address has the app's token in it, so what an earlier start of the app left is never taken up. */
const MEMORY_KEY = location.pathname;

const folds = () => /** @type {HTMLDetailsElement[]} */ ([...document.querySelectorAll("aside details[id], #warnings")]);

/** What is being taken up. If the page is left before that is done, its view and forms must not be lost. @type {Memory | null} */
let resuming = null;

function remember() {
  /** @type {Memory} */
  const memory = {
    tab,
    work,
    forms: Object.fromEntries(REMEMBERED_FORMS.map((id) => [id, fieldsOf(id)])),
    folds: Object.fromEntries(folds().map(({ id, open }) => [id, open])),
    view: onShow && [state, map.view],
  };
  sessionStorage.setItem(MEMORY_KEY, JSON.stringify({ ...(resuming ?? memory), work }));
}

/** @param {NonNullable<Memory["view"]>} view */
function restoreView([earlier, { x, y, scale }]) {
  const fits = earlier.area < data.areas.length && earlier.year < data.years.length && earlier.model < data.models.length;
  if (!fits || !findIndicator(earlier.indicator) || !data.layouts[earlier.layout]) return;
  Object.assign(state, earlier);
  inputById("tiles").checked = state.layout === "tiles";
  buildMap();
  setView(x, y, scale);
  show();
}

async function resume() {
  /** @type {Memory | null} */
  const memory = JSON.parse(sessionStorage.getItem(MEMORY_KEY) ?? "null");
  ({ tab } = await post("resume", {}, { tab: memory?.tab ?? "" }));
  const resumed = memory?.tab === tab ? memory : null;
  const fillForms = () => {
    for (const id of REMEMBERED_FORMS) fillForm(id, resumed?.forms[id] ?? {});
  };
  resuming = resumed;
  work = resumed?.work ?? work;
  for (const fold of folds()) fold.open = resumed?.folds[fold.id] ?? fold.open;
  fillForms();
  addEventListener("pagehide", remember);
  document.addEventListener("visibilitychange", remember);

  await Promise.all([fetchFiles(), listProjects()]);
  try {
    await adopt(work);
    fillForms(); // some lists have only now got their options
    if (resumed?.view) restoreView(resumed.view);
  } finally {
    resuming = null;
    await readTables();
  }
  if (memory && !resumed) throw new Error(words.workWasDropped);
}

busy(async () => {
  // Text that is laid out before a font arrives keeps its empty boxes.
  await document.fonts.load("1em embedded", "あ").finally(() => document.body.removeAttribute("hidden"));
  await resume();
});
