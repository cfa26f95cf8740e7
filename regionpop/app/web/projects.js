// @ts-check
// Keeping the work as a named project in the user's own folder, and opening one again.

function showProjectState() {
  const whenKept = hasUnkeptWork() ? words.hasChanged : words.isKept;
  const whenNeverKept = hasUnkeptWork() ? words.notKept : "";
  byId("project-state").textContent = work.keptIn ? whenKept : whenNeverKept;
  byId("project-state").classList.toggle("problem", hasUnkeptWork());
  byId("kept").textContent = work.keptIn ? filledIn(words.keptIn, { folder: work.keptIn }) : words.willBeKeptIn;
}

async function listProjects() {
  /** @type {Record<"name" | "kept", string>[]} */
  const projects = await send("projects");
  byId("reopen").hidden = !projects.length;
  setOptions(controlIn("reopen", "name"), projects.map(({ name, kept }) => [name, `${name} (${kept})`]));
}

async function mayDiscardWork() {
  return !hasUnkeptWork() || agrees(words.discardQuestion, words.discard);
}

/**
 * Start afresh on the files that the server now has.
 * @param {Choices[] | undefined} scenarios @param {Record<"name" | "folder", string>} project
 */
async function beginWith(scenarios, { name, folder }) {
  work = { ...newWork(scenarios), keptIn: folder };
  onShow = null;
  entries = [];
  for (const id of ["area-form", "estate", "target"]) formById(id).reset();
  fillForm("keep", { name });
  await fetchFiles();
  fillForm("area-form", started?.area ?? {});
  await adopt(work).finally(readTables);
}

when("keep", "submit", async () => {
  const request = { name: fieldsOf("keep").name.trim(), scenarios: work.scenarios };
  const keptAs = snapshot(work);
  let answer = await send("keep", request);
  if (!answer.isKept && (await agrees(filledIn(words.replaceQuestion, { name: request.name }), words.replace))) {
    answer = await send("keep", { ...request, may_replace: true });
  }
  if (answer.isKept) work = { ...work, keptAs, keptIn: answer.folder };
  showProjectState();
  await listProjects();
});

when("reopen", "submit", async () => {
  const { name } = fieldsOf("reopen");
  if (!(await mayDiscardWork())) return;
  const { scenarios, folder } = await send("reopen", { name });
  await beginWith(scenarios, { name, folder });
});

when("new-project", "click", async () => {
  if (!(await mayDiscardWork())) return;
  await send("clear");
  await beginWith(undefined, { name: "", folder: "" });
});
