// Sends and fetches files. Edge and Chrome give a handle on a dropped file, so that it can be sent again when Excel saves it.
import { $, ask, CLOSED, say } from "./server.js";
const WATCH_MS = 1000, SAVE_MS = 60_000, MOST_BYTES = Number(document.body.dataset.mostBytes);
const watched = new Map();

// Returns a file's key in `watched`. There is one key for the study, and one for each bid's name.
const slot = (kind, name) => (kind === "study" ? kind : `bid ${name.toLowerCase()}`);

// Uploads one file. Returns the reason why it failed, or "" if it did not.
async function send(kind, file) {
  if (file.size > MOST_BYTES) return `${file.name} is larger than the limit of ${Math.round(MOST_BYTES / 1e6)} MB.`;
  const body = new FormData();
  body.append("kind", kind);
  try {
    body.append("file", new Blob([await file.arrayBuffer()]), file.name);
  } catch {
    return `${file.name} cannot be read. If it is a folder, drop the files that are in it.`;
  }
  return ask("/do/upload", body);
}

// Uploads the files in turn, shows any failures, and watches each file that has a handle for later saves.
export async function upload(kind, files, handles = []) {
  if (kind === "study" && files.length > 1) return say("Drop one study first, and then the bids.");
  const faults = [];
  document.body.dataset.busy = true;
  for (const [at, file] of files.entries()) {
    const fault = await send(kind, file), handle = await handles[at];
    if (fault) faults.push(fault);
    else if (handle) watched.set(slot(kind, file.name), { kind, handle, saved: file.lastModified });
    else watched.delete(slot(kind, file.name));
  }
  say(faults.join("\n"));
}

// Fetches a link's file and saves it, or shows the server's refusal.
// With a plain link, the browser would show a refusal in place of the page, or save the refusal as the file.
export async function download(link) {
  try {
    const response = await fetch(link.href);
    if (!response.ok) return say((await response.json()).error);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: link.download }).click();
    setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
    say("");
  } catch {
    say(CLOSED);
  }
}

// Stops watching the files that the user has removed from the page, so that a later save does not upload them again.
function forgetRemoved() {
  const bids = [...document.querySelectorAll("[data-bid]")].map((each) => slot("bid", each.dataset.bid));
  const present = document.querySelector(".welcome") ? [] : ["study", ...bids];
  for (const key of watched.keys()) if (!present.includes(key)) watched.delete(key);
}

// Uploads again each watched file that has been saved since it was sent, and repeats every WATCH_MS.
async function watch() {
  forgetRemoved();
  for (const each of watched.values()) {
    const file = await each.handle.getFile().catch(() => null);  // the file is missing while Excel replaces it
    if (file && file.lastModified !== each.saved && !await send(each.kind, file)) each.saved = file.lastModified;
  }
  const names = [...watched.values()].map((each) => each.handle.name);
  $("watched").textContent = `Read again whenever Excel saves them, until this page is reloaded: ${names.join(", ")}.`;
  $("watched").hidden = !names.length;
  setTimeout(watch, WATCH_MS);
}

watch();
