// Sends the user's forms and files to the server. A field has data-typed while it holds text that is not yet sent.
import { download, upload } from "./files.js";
import { ask, filterAnswers } from "./server.js";

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  const sent = [...form.querySelectorAll("[data-typed]")];
  for (const field of sent) delete field.dataset.typed;
  const { error } = await ask(form.getAttribute("action"), new FormData(form, event.submitter));
  if (error) for (const field of sent) field.dataset.typed = "";
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[download][href^='/file/']");
  if (!link) return;
  event.preventDefault();
  download(link);
});

document.addEventListener("input", (event) => {
  if (event.target.id === "search-answers") filterAnswers(event.target.value);
  else event.target.dataset.typed = "";
});

document.addEventListener("change", (event) => {
  if (event.target.type !== "file") return;
  upload(event.target.closest(".drop").dataset.kind, [...event.target.files]);
  event.target.value = "";
});

// Returns the drop zone for a drag event. A file dropped outside every zone is a bid, or the study if none is open.
function zoneOf(event) {
  return event.target.closest?.(".drop") ?? document.querySelector(".drop[data-kind=bid]") ?? document.querySelector(".drop");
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

history.replaceState(null, "", "/" + location.hash);  // the token is now in a cookie
ask();
