// Sends forms and files to the server, and puts in place the parts of the page that it draws. The server holds all state.
"use strict";
const $ = (id) => document.getElementById(id);
const BUSY_MS = 120, IDLE_MS = 1000, MOST_BYTES = 100e6;
const CLOSED = "railalloc has been closed. Start it again, and open the new address that it prints.";
const drawn = new Map();
let timer, asked = 0, answered = 0;

function say(message) {
  $("error").textContent = message;
  $("error").hidden = !message;
}

// What the user is in the middle of outlives a redrawing: the focus, open details, and text that is not yet sent.
function redraw(region, html) {
  const focused = region.contains(document.activeElement) ? document.activeElement.id : null;
  const open = [...region.querySelectorAll("details[open]")].map((each) => each.id);
  const owner = (field) => [...field.form.querySelectorAll("[type=hidden]")].map((each) => each.value).join() + field.form.getAttribute("action") + field.name;
  const typed = new Map([...region.querySelectorAll("form [data-typed]")].map((field) => [owner(field), field.value]));
  region.innerHTML = html;
  for (const id of open) if ($(id)) $(id).open = true;
  for (const field of region.querySelectorAll("form input:not([type=hidden]), form select")) {
    if (typed.has(owner(field))) Object.assign(field, { value: typed.get(owner(field)) }).dataset.typed = "";
  }
  if (focused === null) return;
  region.tabIndex = -1;
  ($(focused) ?? region).focus({ preventScroll: true });
}

async function ask(address, body) {
  const number = ++asked;
  let isBusy = false, isDone = false;
  clearTimeout(timer);
  try {
    const response = await fetch(address, body && { method: "POST", body });
    const answer = await response.json().catch(() => ({ error: `The request was refused (${response.status}).` }));
    if (body || answer.error || $("error").textContent === CLOSED) say(answer.error ?? "");
    [isBusy, isDone] = [answer.busy, !answer.error];
    if (isDone && number > answered) {
      answered = number;
      document.body.dataset.busy = isBusy;
      for (const [name, html] of Object.entries(answer.regions)) {
        if (drawn.get(name) !== html) redraw($(name), html);
        drawn.set(name, html);
      }
    }
  } catch {
    say(CLOSED);
  }
  if (number === asked) timer = setTimeout(() => ask("/state"), isBusy ? BUSY_MS : IDLE_MS);
  return isDone;
}

async function upload(kind, files) {
  const faults = [];
  for (const file of kind === "study" ? files.slice(0, 1) : files) {
    const body = new FormData();
    body.append("kind", kind);
    body.append("file", file);
    if (file.size > MOST_BYTES) faults.push(`${file.name} is larger than the limit of 100 MB.`);
    else if (!await ask("/do/upload", body)) faults.push($("error").textContent);
  }
  say(faults.join("\n"));
}

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const body = new FormData(event.target, event.submitter), sent = [...event.target.querySelectorAll("[data-typed]")];
  for (const field of sent) delete field.dataset.typed;
  document.body.dataset.busy = true;
  if (!await ask(event.target.getAttribute("action"), body)) for (const field of sent) field.dataset.typed = "";
});
document.addEventListener("input", (event) => { event.target.dataset.typed = ""; });
document.addEventListener("change", (event) => {
  if (event.target.type !== "file") return;
  upload(event.target.closest(".drop").dataset.kind, [...event.target.files]);
  event.target.value = "";
});
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    const zone = event.target.closest?.(".drop") ?? document.querySelector(".drop[data-kind=bid]") ?? document.querySelector(".drop");
    for (const each of document.querySelectorAll(".drop")) each.classList.toggle("over", name === "dragover" && each === zone);
    if (name === "drop") upload(zone.dataset.kind, [...event.dataTransfer.files]);
  });
}

history.replaceState(null, "", "/" + location.hash);  // the token is now in a cookie
ask("/state");
