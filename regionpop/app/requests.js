// Asking the server. A failure shows its message, and leaves the page and its choices as they are.
const settings = document.body.dataset;
let waiting = 0;

function showError(text) {
  byId("error").textContent = text ?? "";
  byId("error").hidden = !text;
}

async function send(action, body, query = {}) {
  const search = new URLSearchParams({ lang: document.documentElement.lang, ...query });
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(`${settings.tab}/${action}?${search}`, { method: "POST", body: content }).catch(() => {
    throw new Error(settings.stopped);
  });
  const isJson = response.headers.get("content-type") === "application/json";
  const answer = isJson ? await response.json() : await response.blob();
  if (!response.ok || answer?.error) throw new Error(answer.error ?? response.statusText);
  return answer;
}

async function busy(work) {
  const main = document.querySelector("main");
  main.ariaBusy = ++waiting > 0;
  showError(null);
  try {
    await work();
  } catch (error) {
    showError(error.message);
  }
  main.ariaBusy = --waiting > 0;
}

function when(id, event, work) {
  byId(id).addEventListener(event, (happened) => {
    if (event === "submit") happened.preventDefault();
    busy(() => work(happened.target));
  });
}

const items = (texts) => texts.map((text) => html("li", {}, text));
const fields = (form) => Object.fromEntries(new FormData(form));
