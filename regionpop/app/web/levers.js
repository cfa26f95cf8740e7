// @ts-check
// The model, the last year, the sliders, and the target that sets one of them.

const LONGEST_OFFER_IN_YEARS = 50;

const chosenRegion = () => choices().region ?? WHOLE_AREA;

/** The years after the base year, up to `last`. @param {number} last */
const yearsUpTo = (last) => range(last - data.years[0]).map((i) => data.years[0] + i + 1);

const lastYear = () => data.years[data.years.length - 1];

function showModelAndEnd() {
  if (!onShow) return;
  selectById("choose-model").value = choices().model ?? onShow[0].model;
  const end = choices().end_year ?? lastYear();
  const ends = yearsUpTo(Math.max(end, data.years[0] + LONGEST_OFFER_IN_YEARS));
  setOptions(selectById("end-year"), ends.map((year) => [year, year]), end);
  const groupsFirst = [...data.areas.slice(data.regions), ...data.areas.slice(0, data.regions)];
  setOptions(selectById("region"), groupsFirst.map(({ code, name }) => [code, name]), chosenRegion());
  byId("region-box").hidden = data.regions === 1;
}

/** A slider's value as it is written. @param {SliderName} name @param {number} value */
function sliderText(name, value) {
  if (name === "flows") return `${format(100 * value)}%`;
  return format(value, { decimals: { tfr: 2, e0: 1, migrants: 0 }[name], signed: name === "migrants" });
}

/**
 * The year by which a slider's setting is reached, or `null` for at once. Life expectancy cannot jump, so unless the
 * user says otherwise it is reached in the last year.
 * @param {SliderName} name
 */
function yearReached(name) {
  const year = choices()[`${name}_year`];
  const isUnsaid = year === undefined || (year === null && !movedSliders(choices()).includes(name));
  return name === "e0" && isUnsaid ? lastYear() : (year ?? null);
}

/**
 * A slider's scale, the value at which it rests until it is moved, and a note on the scenario's own value.
 * @param {SliderName} name @param {Answer} answer
 */
function scaleOf(name, { own, inForce }) {
  const periods = own.years.slice(1).map((year, i) => `${own.years[i]}–${year}`);
  if (name === "flows") {
    const isOfAll = chosenRegion() === WHOLE_AREA && data.regions > 1;
    return { min: 0, max: 2, step: 0.01, rest: 1, note: isOfAll ? words.ownFlowsOfAll : words.ownFlows };
  }
  if (name === "migrants") {
    // Up to 1% of the population a year either way, in a few hundred round steps.
    const step = 10 ** Math.max(Math.floor(Math.log10(own.population + 1)) - 4, 0);
    const max = Math.max(Math.ceil(own.population / 100 / step), 10) * step;
    const note = filledIn(words.ownMigrants, { persons: sliderText(name, own.migrants), early: periods[0] });
    return { min: -max, max, step, rest: 0, note };
  }
  const path = own[name];
  const [first, last] = [path[0], path[path.length - 1]].map((value) => sliderText(name, value));
  const note = filledIn(words.ownPath, { first, last, early: periods[0], late: periods[periods.length - 1] });
  const period = own.years.slice(1).findIndex((end) => end >= (yearReached(name) ?? 0));
  const rest = inForce[name][period < 0 ? path.length - 1 : period];
  if (name === "tfr") return { min: 0.5, max: 3, step: 0.01, rest, note };
  return { min: Math.round(path[0]) - 8, max: Math.round(path[path.length - 1]) + 8, step: 0.1, rest, note };
}

function showSliders() {
  if (onShow) for (const name of SLIDERS) showSlider(name, onShow[0]);
  const rows = [choices(), ...(choices().elsewhere ?? [])].flatMap((sliders) =>
    movedSliders(sliders).map((name) => changeRow(sliders, name)),
  );
  redrawList("changes", rows, "reset");
}

/** @param {SliderName} name @param {Answer} answer */
function showSlider(name, answer) {
  const { min, max, step, rest, note } = scaleOf(name, answer);
  const value = choices()[name] ?? rest;
  // A solved or saved setting may lie beyond the usual scale.
  const ends = { min: Math.min(min, Math.floor(value / step) * step), max: Math.max(max, value) };
  Object.assign(inputById(name), { ...ends, step, value });
  byId(name).ariaValueText = sliderText(name, value);
  byId(`${name}-shown`).textContent = sliderText(name, value);
  byId(`${name}-shown`).classList.toggle("moved", movedSliders(choices()).includes(name));
  byId(`${name}-own`).textContent = note;

  const reached = yearReached(name);
  const years = new Set([...yearsUpTo(lastYear()).filter((year) => year % 5 === 0), lastYear(), ...(reached ? [reached] : [])]);
  const gradual = [...years].sort().map((year) => [year, filledIn(words.byYear, { year })]);
  setOptions(selectById(`${name}-year`), [["", words.atOnce], ...gradual], reached);
}

/** One line in the list of the user's changes. @param {Sliders} sliders @param {SliderName} name */
function changeRow(sliders, name) {
  const year = sliders[`${name}_year`];
  const text = filledIn(words.change, {
    area: nameOfArea(sliders.region ?? WHOLE_AREA),
    setting: byId(`${name}-title`).textContent ?? "",
    value: sliderText(name, sliders[name] ?? 0),
    when: year ? filledIn(words.byYear, { year }) : words.atOnce,
  });
  const undone = { [name]: null, [`${name}_year`]: null };
  const elsewhere = (choices().elsewhere ?? [])
    .map((other) => (other === sliders ? { ...other, ...undone } : other))
    .filter((other) => movedSliders(other).length);
  const changes = sliders === choices() ? undone : { elsewhere };
  return html("li", {}, html("span", {}, text), button(words.remove, text, () => adopt(withChoices({ ...choices(), ...changes }))));
}

/** Turn the sliders to another area. What they said of the last one is put by, and stays in force. @param {string} region */
function turnSlidersTo(region) {
  const { start, title, boundaries, model, end_year, estates, elsewhere = [], ...inHand } = choices();
  const every = [{ ...inHand, region: chosenRegion() }, ...elsewhere].filter((sliders) => movedSliders(sliders).length);
  const own = every.find((sliders) => sliders.region === region);
  const others = every.filter((sliders) => sliders !== own);
  showArea(region);
  return attempt(withChoices({ start, title, boundaries, model, end_year, estates, ...own, region, elsewhere: others }));
}

function showTarget() {
  byId("solved").textContent = work.solved?.[language].join("\n") ?? "";
  if (!onShow) return;
  const [indicator, year] = [controlIn("target", "indicator"), controlIn("target", "year")];
  const targets = data.indicators.filter(({ name }) => !name.startsWith("chance_") && name !== "peak_year");
  setOptions(indicator, targets.map(({ name, label }) => [name, label]), indicator.value, "population");
  setOptions(year, yearsUpTo(lastYear()).map((own) => [own, own]), year.value, lastYear());
}

/** The population by year that a vision takes as its target: that of the form, whether or not it was solved for. */
function targetOfVision() {
  const { indicator, year, value } = fieldsOf("target");
  if (indicator !== "population" || !value) return {};
  if (data.regions > 1 && data.areas[state.area].code !== chosenRegion()) throw new Error(words.targetElsewhere);
  return { [year]: Number(value) };
}

for (const name of SLIDERS) {
  const yearChosen = () => Number(selectById(`${name}-year`).value) || null;
  when(name, "input", ({ value }) => change({ [name]: Number(value), [`${name}_year`]: yearChosen() }));
  when(`${name}-year`, "change", () => {
    // Life expectancy "at once" cannot be told from its default until the slider has a setting.
    const setting = name === "e0" && !yearChosen() ? { e0: choices().e0 ?? Number(inputById(name).value) } : {};
    return change({ ...setting, [`${name}_year`]: yearChosen() });
  });
}
when("choose-model", "change", ({ value }) => change({ model: value }));
when("end-year", "change", ({ value }) => change({ end_year: Number(value) }));
when("region", "change", ({ value }) => turnSlidersTo(value));
when("reset", "click", () => adopt(withChoices({ ...withoutChanges(choices()), region: onShow ? chosenRegion() : WHOLE_AREA })));

when("target", "submit", async () => {
  const [target, before] = [fieldsOf("target"), choices()];
  const { setting, text } = await send("solve", { choices: before, target });
  if (choices() !== before) return; // the user has changed something meanwhile
  await attempt({ ...withChoices({ ...before, [target.lever]: setting, [`${target.lever}_year`]: null }), solved: text });
  Object.assign(state, { indicator: target.indicator, year: data.years.findIndex((year) => year >= Number(target.year)) });
  showArea(chosenRegion());
});
