// @ts-check
// Asking the server, and what every part of the page uses to answer its user.

/** The texts in the page's language, by the names that app.html gives them. @type {Record<string, string>} */
const words = JSON.parse(byId("words").textContent ?? "{}");
const language = document.documentElement.lang;
/** The name of this tab's workspace on the server. */
let tab = "";
let tasksUnderWay = 0;

/** @param {string} text or nothing, to take the message away */
function showError(text) {
  byId("error").textContent = text;
  byId("error").hidden = !text;
}

/**
 * The server's answer, as parsed JSON or as a file. A refusal is thrown, with the message for the user.
 * @param {string} path @param {Blob | object} body @param {Record<string, string>} query
 */
async function post(path, body, query) {
  const address = `${path}?${new URLSearchParams({ lang: language, ...query })}`;
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(address, { method: "POST", body: content }).catch(() => {
    throw new Error(words.stopped);
  });
  const isJson = response.headers.get("content-type") === "application/json";
  const answer = isJson ? await response.json() : await response.blob();
  if (!response.ok || answer?.error) throw new Error(answer?.error ?? words.stopped);
  return answer;
}

/** @param {string} action one of those in actions.py @param {Blob | object} body @param {Record<string, string>} query */
const send = (action, body = {}, query = {}) => post(`${tab}/${action}`, body, query);

/** @param {unknown} error */
const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** Mark the page as busy during a task, and show its failure if it fails. @param {() => unknown} task */
async function busy(task) {
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  tasksUnderWay += 1;
  main.ariaBusy = "true";
  showError("");
  try {
    await task();
  } catch (error) {
    showError(messageOf(error));
  }
  tasksUnderWay -= 1;
  main.ariaBusy = String(tasksUnderWay > 0);
}

/** @param {string} id @param {string} event @param {(target: HTMLInputElement) => unknown} task */
function when(id, event, task) {
  byId(id).addEventListener(event, (happened) => {
    if (event === "submit") happened.preventDefault();
    busy(() => task(/** @type {HTMLInputElement} */ (happened.target)));
  });
}

/** @param {string} label @param {string} about what it acts on, for a screen reader @param {() => unknown} task */
function button(label, about, task) {
  const element = html("button", { type: "button", "aria-label": `${label}: ${about}` }, label);
  element.addEventListener("click", () => busy(task));
  return element;
}

/**
 * Draw a list anew. If the keyboard was in it, it stays on the same control, or else goes to the element `otherwise`.
 * @param {string} id @param {Node[]} rows @param {string} otherwise
 */
function redrawList(id, rows, otherwise) {
  const list = byId(id);
  const focused = list.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
  list.replaceChildren(...rows);
  if (focused === undefined) return;
  const controls = /** @type {HTMLElement[]} */ ([...list.querySelectorAll("[aria-label]")]);
  (controls.find((control) => control.ariaLabel === focused) ?? byId(otherwise)).focus();
}

/** Whether the user agrees. @param {string} question @param {string} yes the label of the button that does */
function agrees(question, yes) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("question"));
  byId("question-text").textContent = question;
  byId("question-yes").textContent = yes;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

/** @param {string[]} texts */
const items = (texts) => texts.map((text) => html("li", {}, text));

/** @param {string} id */
const formById = (id) => /** @type {HTMLFormElement} */ (byId(id));

/** @param {string} id of the form @param {string} name */
const controlIn = (id, name) => /** @type {HTMLSelectElement} */ (formById(id).elements.namedItem(name));

/** What is entered in a form, by the names of its controls. @param {string} id */
const fieldsOf = (id) => Object.fromEntries([...new FormData(formById(id))].map(([name, value]) => [name, String(value)]));

/** @param {string} id @param {Record<string, string>} fields */
function fillForm(id, fields) {
  for (const [name, value] of Object.entries(fields)) {
    const control = controlIn(id, name);
    if (control) control.value = value;
  }
}

/**
 * Give a list its options, and choose the first of the `wanted` values that it has.
 * @param {HTMLSelectElement} select @param {(string | number)[][]} entries each a value and its text
 * @param {(string | number | null | undefined)[]} wanted
 */
function setOptions(select, entries, ...wanted) {
  const values = entries.map(([value]) => String(value));
  select.replaceChildren(...entries.map(([value, text]) => html("option", { value }, text)));
  select.value = wanted.map(String).find((value) => values.includes(value)) ?? values[0];
}
