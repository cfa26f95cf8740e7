// @ts-check
// The estates that the user adds.

function showEstates() {
  redrawList("estates", (choices().estates ?? []).map(estateRow), "reset");
  if (!onShow) return;
  const regions = data.areas.slice(0, data.regions).map(({ code, name }) => [code, name]);
  const years = yearsUpTo(lastYear()).map((year) => [year, year]);
  for (const [name, options] of Object.entries({ region: regions, first: years, last: years })) {
    const select = controlIn("estate", name);
    setOptions(select, options, select.value);
  }
}

/** @param {Estate} estate */
function estateRow(estate) {
  const years = [...new Set(estate.built)].join("–");
  const text = filledIn(words.estate, { area: nameOfArea(estate.region), homes: format(estate.dwellings), years });
  const remove = () => adopt(withChoices({ ...choices(), estates: choices().estates?.filter((other) => other !== estate) }));
  return html("li", {}, html("span", {}, text), button(words.remove, text, remove));
}

controlIn("estate", "first").addEventListener("change", () => {
  const [first, last] = [controlIn("estate", "first"), controlIn("estate", "last")];
  last.selectedIndex = Math.max(first.selectedIndex, last.selectedIndex);
});

when("estate", "submit", async () => {
  const { region, dwellings, first, last, from_outside } = fieldsOf("estate");
  /** @type {Estate} */
  const estate = {
    region,
    dwellings: Number(dwellings),
    built: [Number(first), Number(last)].sort((a, b) => a - b),
    from_outside: from_outside === "" ? null : Number(from_outside),
  };
  showArea(region);
  await change({ estates: [...(choices().estates ?? []), estate] });
});
