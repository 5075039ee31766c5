// Sends the user's forms and files to the server. A field has data-typed while it holds text that is not yet sent.
import { download, upload } from "./files.js";
import { $, ask, filterAnswers } from "./server.js";

const DOUBLE_CLICK_MS = 500;
const SHOW_WHAT_IS_IN_FORCE = ["/do/recall", "/do/set", "/do/pin", "/do/reset"];
let lastSent = null, pointer = "";

// Returns whether a form is sent by the second click of a double click. By then another button may be under the pointer,
// or have the id `button`.
function isRepeat(button) {
  const before = lastSent;
  lastSent = { button, pointer, time: performance.now() };
  if (!before || lastSent.time - before.time > DOUBLE_CLICK_MS) return false;
  return button === before.button || (pointer !== "" && pointer === before.pointer);
}

// Puts the figures that are in force back in the what-if form, in place of any that were typed but not sent.
function forgetTypedFigures() {
  $("figures")?.reset();
  for (const field of document.querySelectorAll("#figures [data-typed]")) delete field.dataset.typed;
}

document.addEventListener("pointerdown", (event) => { pointer = `${event.screenX} ${event.screenY}`; });
document.addEventListener("keydown", () => { pointer = ""; });

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target, action = form.getAttribute("action");
  if (isRepeat(event.submitter?.id ?? action) || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  if (SHOW_WHAT_IS_IN_FORCE.includes(action)) forgetTypedFigures();
  if (action === "/do/recall") $("award").scrollIntoView();
  const sent = [...form.querySelectorAll("[data-typed]")];
  for (const field of sent) delete field.dataset.typed;
  const { error } = await ask(action, new FormData(form, event.submitter));
  if (error) for (const field of sent) field.dataset.typed = "";
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[download][href^='/file/']");
  if (!link) return;
  event.preventDefault();
  download(link);
});

document.addEventListener("input", (event) => {
  lastSent = null;  // whatever is sent next is meant
  if (event.target.id === "search-answers") filterAnswers(event.target.value);
  else event.target.dataset.typed = "";
});

document.addEventListener("change", (event) => {
  if (event.target.type !== "file") return;
  upload(event.target.closest(".drop").dataset.kind, [...event.target.files]);
  event.target.value = "";
});

// Returns the drop zone for a drag event. A file may be dropped outside every zone too, and is then asked about if need be.
function zoneOf(event) {
  return event.target.closest?.(".drop") ?? document.querySelector(".drop[data-kind=study]");
}

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const zone = zoneOf(event);
    for (const each of document.querySelectorAll(".drop")) each.classList.toggle("over", name === "dragover" && each === zone);
    if (name !== "drop") return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const handles = items.map((item) => item.getAsFileSystemHandle?.().catch(() => null));
    upload(zone.dataset.kind, items.map((item) => item.getAsFile()), handles);
  });
}

ask();
