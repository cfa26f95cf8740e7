// @ts-check
// The user's work: all that the page must remember, apart from the files, which the server has.

/**
 * These mirror the classes in choices.py. What is left out or `null` is as the scenario has it.
 * @typedef {"tfr" | "e0" | "migrants" | "flows"} SliderName
 * @typedef {Partial<Record<SliderName | `${SliderName}_year`, number | null>> & Partial<Record<"region", string>>} Sliders
 *
 * @typedef {object} Estate
 * @property {string} region
 * @property {number} dwellings
 * @property {number[]} built
 * @property {number | null} from_outside
 *
 * @typedef {object} Settings
 * @property {string} start
 * @property {string | null} [title]
 * @property {string | null} [boundaries]
 * @property {string | null} [model]
 * @property {number | null} [end_year]
 * @property {Sliders[]} [elsewhere]
 * @property {Estate[]} [estates]
 *
 * @typedef {Settings & Sliders} Choices
 */

/**
 * @typedef {object} Work
 * @property {Choices[]} scenarios
 * @property {number} current the position of the scenario that the controls act on
 * @property {"project" | "scenarios" | "compare" | "simulate"} showing the request whose answer is on show
 * @property {Record<string, string[]> | null} solved what the last target took, by language
 * @property {number} fileChanges how often files have been added, described or removed
 * @property {boolean} hasUnusedTables whether the tables have changed since they were last projected
 * @property {string} keptAs the `snapshot` of the work when it was last kept or opened
 * @property {string} keptIn the folder of that project
 */

/** @type {SliderName[]} */
const SLIDERS = ["tfr", "e0", "migrants", "flows"];
const WHOLE_AREA = "total";

/** @param {Choices[]} scenarios @returns {Work} */
function newWork(scenarios = [{ start: "japan" }]) {
  const fresh = { scenarios, current: 0, solved: null, fileChanges: 0, hasUnusedTables: false, keptIn: "" };
  return { ...fresh, showing: "project", keptAs: snapshot(fresh) };
}

let work = newWork();

const choices = () => work.scenarios[work.current];

/** A text that differs once there is something new to keep. @param {Pick<Work, "scenarios" | "fileChanges">} of */
function snapshot({ scenarios, fileChanges }) {
  return JSON.stringify([scenarios, fileChanges]);
}

const hasUnkeptWork = () => snapshot(work) !== work.keptAs;

/** The sliders that have been moved. @param {Sliders} sliders */
const movedSliders = (sliders) => SLIDERS.filter((name) => (sliders[name] ?? null) !== null);

/** @param {Choices} scenario */
const hasChanges = (scenario) => Boolean(movedSliders(scenario).length || scenario.elsewhere?.length || scenario.estates?.length);

/** The scenario without its sliders and estates. @param {Choices} scenario @returns {Choices} */
const withoutChanges = ({ start, title, boundaries, model, end_year }) => ({ start, title, boundaries, model, end_year });

/** The work with the current scenario replaced. Ranges and a solved target were for the old one. @param {Choices} scenario */
function withChoices(scenario) {
  const scenarios = work.scenarios.map((other, i) => (i === work.current ? scenario : other));
  return { ...work, scenarios, solved: null, showing: work.showing === "simulate" ? "project" : work.showing };
}

/** Change some choices of the current scenario. If the server refuses them, they are taken back. @param {Partial<Choices>} changes */
const change = (changes) => attempt(withChoices({ ...choices(), ...changes }));

/** @param {string} start */
const isBuiltIn = (start) => [...selectById("start").options].some((option) => option.value === start && "builtIn" in option.dataset);

function showControls() {
  showStart();
  showModelAndEnd();
  showSliders();
  showEstates();
  showTarget();
  showScenarios();
  showProjectState();
}
