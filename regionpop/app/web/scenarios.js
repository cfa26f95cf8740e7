// @ts-check
// The project's scenarios, and the three things that can be set beside the current one.

/** By the id of its button. @type {Record<string, Work["showing"]>} */
const COMPARISONS = { "side-by-side-button": "scenarios", compare: "compare", simulate: "simulate" };

const scenarioNames = () => work.scenarios.map(({ title }, i) => title || filledIn(words.scenarioNumber, { number: i + 1 }));

function showScenarios() {
  const isAlone = work.scenarios.length === 1;
  redrawList("scenarios", isAlone ? [] : scenarioNames().map(scenarioRow), "new-scenario");
  const name = inputById("scenario-name");
  name.placeholder = filledIn(words.scenarioNumber, { number: work.current + 1 });
  if (name.dataset.shown !== `${work.current} ${choices().title}`) name.value = choices().title ?? ""; // typing is not disturbed
  name.dataset.shown = `${work.current} ${choices().title}`;
  byId("side-by-side-button").hidden = isAlone;
  for (const [id, showing] of Object.entries(COMPARISONS)) byId(id).ariaPressed = String(work.showing === showing);
}

/** @param {string} name @param {number} position */
function scenarioRow(name, position) {
  const radio = /** @type {HTMLInputElement} */ (html("input", { type: "radio", name: "scenario", "aria-label": `${position + 1}. ${name}` }));
  radio.checked = position === work.current;
  radio.addEventListener("change", () => busy(() => adopt(withScenarios(work.scenarios, position))));
  return html("li", {}, html("label", {}, radio, name), button(words.remove, name, () => removeScenario(position)));
}

/** @param {Choices[]} scenarios @param {number} current @returns {Work} */
function withScenarios(scenarios, current) {
  const staysOnShow = work.showing === "compare" || (work.showing === "scenarios" && scenarios.length > 1);
  return { ...work, scenarios, current, solved: null, showing: staysOnShow ? work.showing : "project" };
}

/**
 * The work with a scenario on other data as its current one. It takes the place of a built-in one that is untouched.
 * @param {Choices} scenario @returns {Work}
 */
function withScenario(scenario) {
  const isUntouched = isBuiltIn(choices().start) && !hasChanges(choices()) && !choices().title;
  if (isUntouched) return { ...withChoices(scenario), showing: "project" };
  checkRoomForAScenario();
  return { ...withScenarios([...work.scenarios, scenario], work.scenarios.length), showing: "project" };
}

function checkRoomForAScenario() {
  if (work.scenarios.length >= Number(document.body.dataset.mostScenarios)) throw new Error(words.tooManyScenarios);
}

/** @param {number} position */
function removeScenario(position) {
  const scenarios = work.scenarios.filter((_, i) => i !== position);
  return adopt(withScenarios(scenarios, Math.max(work.current - Number(position <= work.current), 0)));
}

when("new-scenario", "click", async () => {
  checkRoomForAScenario();
  const copying = attempt(withScenarios([...work.scenarios, { ...choices(), title: null }], work.scenarios.length));
  byId("scenario-name").focus();
  await copying;
});
when("scenario-name", "change", ({ value }) => attempt({ ...withChoices({ ...choices(), title: value.trim() || null }), solved: work.solved }));
for (const [id, showing] of Object.entries(COMPARISONS)) {
  when(id, "click", () => attempt({ ...work, showing: work.showing === showing ? "project" : showing }));
}
