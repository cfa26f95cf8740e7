// @ts-check
// The dialog in which the user says how a table is laid out. describing.py turns its entries into a description.

/**
 * @typedef {Record<"name", string> & Record<"letters", string[]> & Record<"cells", string[][]>} SheetCorner
 * @typedef {Record<"controls" | "columns" | "rows", Record<string, string>> & Record<"text", string>} LayoutForm
 */

/** The table that the dialog is open on. Its `form` has the roles of columns and rows as they are chosen. */
let described = {
  source: "",
  sheets: /** @type {SheetCorner[]} */ ([]),
  form: /** @type {LayoutForm} */ ({ controls: {}, columns: {}, rows: {}, text: "" }),
  guessed: "",
};

const describeDialog = /** @type {HTMLDialogElement} */ (byId("describe"));

/** @param {FileEntry} entry */
async function openDescription({ source, label }) {
  described = { source, ...(await send("layout", { name: source })) };
  const { sheets, form } = described;
  formById("fixed").reset();
  fillForm("fixed", form.controls);
  inputById("description").value = form.text;
  const further = /** @type {NodeListOf<HTMLInputElement>} */ (byId("further-controls").querySelectorAll("[name]"));
  byId("further-controls").toggleAttribute("open", [...further].some(({ value }) => value));
  byId("description-text").toggleAttribute("open", Boolean(form.text));
  byId("describe-name").textContent = label;
  byId("describe-error").textContent = "";
  setOptions(selectById("sheet"), sheets.map(({ name }, i) => [i, name]));
  byId("sheet-box").hidden = sheets.length < 2;
  showCells();
  describeDialog.showModal();
}

function showCells() {
  const { letters, cells } = described.sheets[Number(selectById("sheet").value)] ?? { letters: [], cells: [] };
  const head = html("tr", {}, html("td"), ...letters.map((letter) => html("th", {}, `${letter} `, roleSelect("columns", letter))));
  const rows = cells.map((row, i) =>
    html("tr", {}, html("th", {}, `${i + 1} `, roleSelect("rows", String(i + 1))), ...row.map((text) => html("td", {}, text))),
  );
  byId("cells").replaceChildren(head, ...rows);
}

/** @param {"columns" | "rows"} side @param {string} place a column's letter or a row's number */
function roleSelect(side, place) {
  const template = /** @type {HTMLTemplateElement} */ (byId("roles"));
  const select = /** @type {HTMLSelectElement} */ (template.content.children[0].cloneNode(true));
  if (side === "columns") select.querySelector("[data-rows-only]")?.remove();
  select.value = described.form[side][place] ?? "";
  select.addEventListener("change", () => {
    if (select.value) described.form[side][place] = select.value;
    else delete described.form[side][place];
  });
  return fill(select, { "data-place": place, "aria-label": place }, []);
}

/** Save the description and read the table by it. Returns what stands in the way, if anything does. */
async function readAsDescribed() {
  const form = { ...described.form, controls: fieldsOf("fixed"), text: inputById("description").value };
  const source = await send("describe", { name: described.source, form });
  work = { ...work, fileChanges: work.fileChanges + 1, hasUnusedTables: true };
  Object.assign(described, { source, guessed: (await send("layout", { name: source })).guessed });
  await fetchFiles();
  await readTables();
  showControls();
  const reading = entries.find((entry) => entry.source === source)?.reading;
  if (reading?.status === "unusable") return words.unusable;
  return reading?.refusal ?? "";
}

when("fixed", "submit", async () => {
  const problem = await readAsDescribed().catch(messageOf);
  byId("describe-error").textContent = problem;
  if (!problem) describeDialog.close();
});
when("sheet", "change", showCells);
when("insert-guess", "click", () => {
  inputById("description").value = described.guessed;
});
when("describe-close", "click", () => describeDialog.close());
// The button that opened the dialog has been drawn anew meanwhile, so the browser cannot return to it by itself.
describeDialog.addEventListener("close", () => {
  const row = byId("added").children[entries.findIndex(({ source }) => source === described.source)];
  row?.querySelector("button")?.focus();
});
