// @ts-check
// The page's data, which `page_data` in page.py makes, and what the reader has chosen to look at.

/**
 * Values are flat, in the order (model, year, area), and `null` where there is none.
 * @typedef {(number | null)[]} Values
 * @typedef {[year: number, value: number]} Point
 * @typedef {Record<"years", number[]> & Record<"values", Values>} YearlyValues
 *
 * @typedef {object} Indicator
 * @property {string} name
 * @property {string} label
 * @property {number} decimals
 * @property {boolean} signed
 * @property {boolean} grouped whether its thousands are set apart, which a year's are not
 * @property {boolean} [isMeasure] whether it counts households or demand
 * @property {number[]} breaks
 * @property {string[]} breakLabels
 * @property {string[]} colours
 * @property {Values} values
 * @property {Values} [low] the lower end of its 80% range
 * @property {Values} [high]
 *
 * @typedef {object} MapLayout
 * @property {number[]} size
 * @property {number} tile the width of one tile
 * @property {string[]} paths
 * @property {string} borders
 * @property {number[][]} centres
 * @property {(Record<"label", string> & Record<"box", number[]>)[]} insets
 *
 * @typedef {object} PageData
 * @property {string[]} models the titles of the lines, which are models or scenarios
 * @property {number[]} years
 * @property {number[]} ages
 * @property {string[]} ageLabels
 * @property {Record<"code" | "name", string>[]} areas the regions, and then the groups
 * @property {number} regions how many of the areas are regions
 * @property {number[]} nameRanks the place of each area's name in their natural order
 * @property {number[][]} members the regions of each group
 * @property {(number | null)[]} parents
 * @property {YearlyValues & Record<"label", string>} observed
 * @property {YearlyValues & Record<"label", string>} outside another projection, to set beside ours
 * @property {Indicator[]} indicators
 * @property {number[]} population by (model, year, area, sex, age)
 * @property {(Record<"label", string> & Record<"values", Values>)[]} components
 * @property {Join[]} joins
 * @property {Record<string, MapLayout>} layouts `land`, `tiles` or both
 * @property {boolean} labelTiles
 * @property {string[]} lines their colours
 * @property {string} noValue the colour of a region without a value
 * @property {string} rangeLabel
 * @property {string} rangeText with places for `{low}` and `{high}`
 */

/** It is set by `load`, before anything is drawn. @type {PageData} */
let data;

/** `model`, `year` and `area` are positions. `within` is the group that the map has gone down to. */
const state = {
  indicator: "change",
  model: 0,
  year: 0,
  area: 0,
  layout: "tiles",
  within: /** @type {number | null} */ (null),
  sort: { column: 0, sign: 1 },
};

/** @param {string} name */
const findIndicator = (name) => data.indicators.find((indicator) => indicator.name === name);

/** The indicator of that name, or else the population, which comes first. @param {string} name */
const named = (name) => findIndicator(name) ?? data.indicators[0];

/** Where a value stands among flat ones. @param {number} model @param {number} year @param {number} area */
const position = (model, year, area, years = data.years.length) => (model * years + year) * data.areas.length + area;

/** @param {Indicator} indicator @param {number} area */
const valueIn = (indicator, area, year = state.year, model = state.model) => indicator.values[position(model, year, area)];

/** The two ends of the 80% range, or nothing if there is none. @param {Indicator} indicator @param {number} area */
function rangeOf(indicator, area, year = state.year) {
  const [low, high] = [indicator.low, indicator.high].map((end) => end?.[position(0, year, area)] ?? null);
  return low === null || high === null ? [] : [low, high];
}

const yearAndModel = () => `${data.years[state.year]} · ${data.models[state.model]}`;

/** @param {number} model */
const lineColour = (model) => data.lines[model % data.lines.length];

/** A translated text with its `{places}` filled in. @param {string} text @param {Record<string, string | number>} values */
const filledIn = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => String(values[name]));

/** @param {string} id */
const selectById = (id) => /** @type {HTMLSelectElement} */ (byId(id));

/** @param {string} id */
const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));
