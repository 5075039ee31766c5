// Sends requests to the server, and puts the regions that the server draws into the page. The server holds all state.
export const $ = (id) => document.getElementById(id);
const BUSY_MS = 100, IDLE_MS = 1000;
export const CLOSED = "railalloc has been closed. Start it again, and open the new address that it prints.";
const drawn = new Map();
export const server = { uploads: [], filesToSend: 0 };  // `uploads` has the ids of those that are still in use
let timer, revision, asked = 0, answered = 0;

// Returns an address on the server with the token of the page's own address added.
export function withToken(address) {
  const url = new URL(address, location);
  url.searchParams.set("token", new URLSearchParams(location.search).get("token"));
  return url;
}

// Shows a message in the error bar, or hides the bar if the message is empty.
export function say(message) {
  $("error").textContent = message;
  $("error").hidden = !message;
}

// Returns a key that finds a field again after a redraw: its form's action and hidden values, and the field's name.
// The field's id will not do, because ids change as the notices above the field are settled.
function identity(field) {
  const subject = [...field.form.querySelectorAll("[type=hidden]")].map((each) => each.value);
  return JSON.stringify([field.form.getAttribute("action"), ...subject, field.name]);
}

// Shows only the rows of the table of answers that hold all the words that are searched for.
export function filterAnswers(search) {
  const words = search.toLowerCase().split(/\s+/);
  for (const row of $("answer-rows").tBodies[0].rows) {
    row.hidden = !words.every((word) => row.textContent.toLowerCase().includes(word));
  }
}

// Replaces a region's HTML, and keeps the focus, the open details and any text that is typed but not yet sent.
function redraw(region, html) {
  const focused = region.contains(document.activeElement) ? document.activeElement : null;
  const open = [...region.querySelectorAll("details[open]")].map((each) => each.id);
  const typed = new Map([...region.querySelectorAll("form [data-typed]")].map((field) => [identity(field), field]));
  const search = region.querySelector("#search-answers")?.value;
  region.innerHTML = html;
  if (search && $("search-answers")) filterAnswers($("search-answers").value = search);
  for (const id of open) $(id)?.setAttribute("open", "");
  const fields = [...region.querySelectorAll("form input:not([type=hidden]), form select")];
  for (const field of fields.filter((each) => typed.has(identity(each)))) {
    field.value = typed.get(identity(field)).value;
    field.checked = typed.get(identity(field)).checked;
    field.dataset.typed = "";
  }
  if (!focused) return;
  const same = (focused.form && fields.find((each) => identity(each) === identity(focused))) || $(focused.id);
  region.tabIndex = -1;
  (same ?? region).focus({ preventScroll: true });
  if (same && typeof focused.selectionStart === "number") same.setSelectionRange(focused.selectionStart, focused.selectionEnd);
}

// Shows an answer from the server: the regions that have changed, and the progress of the work.
function show(answer) {
  revision = answer.revision;
  server.uploads = answer.uploads;
  for (const [name, html] of Object.entries(answer.regions)) {
    if (drawn.get(name) !== html) redraw($(name), html);
    drawn.set(name, html);
  }
  $("status").hidden = !answer.busy;
  if ($("task").textContent !== answer.task) $("task").textContent = answer.task;
  if (answer.share === null) $("share").removeAttribute("value");
  else $("share").value = answer.share;
}

// Posts `body` to an action, or with no body asks for the latest state. Shows the answer, and schedules the next poll.
// Returns the server's answer, whose `error` is any refusal.
export async function ask(address = `/state?seen=${revision ?? ""}`, body = undefined) {
  const number = ++asked;
  let answer;
  clearTimeout(timer);
  if (body) document.body.dataset.busy = true;
  try {
    const response = await fetch(withToken(address), body && { method: "POST", body });
    answer = await response.json().catch(() => ({ error: `The request was refused (${response.status}).` }));
  } catch {
    answer = { error: CLOSED };
  }
  if (body || answer.error || $("error").textContent === CLOSED) say(answer.error ?? "");
  if (!answer.error && number > answered) {
    answered = number;
    show(answer);
  }
  if (number === asked) {
    document.body.dataset.busy = Boolean(answer.busy || server.filesToSend);
    timer = setTimeout(ask, answer.busy ? BUSY_MS : IDLE_MS);
  }
  return answer;
}
