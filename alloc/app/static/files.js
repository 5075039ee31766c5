// Sends and fetches files. Edge and Chrome give a handle on a dropped file, so that it can be sent again when Excel saves it.
import { $, ask, CLOSED, say } from "./server.js";
const WATCH_MS = 1000, SAVE_MS = 60_000, MOST_BYTES = Number(document.body.dataset.mostBytes);
const watched = new Map();

// There is one study, and one bid of each name.
const slot = (kind, name) => (kind === "study" ? kind : `bid ${name.toLowerCase()}`);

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

// The browser would show a refusal in place of the page, or save it as the file.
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

// A file that has left the page must not come back.
function forgetRemoved() {
  const bids = [...document.querySelectorAll("[data-bid]")].map((each) => slot("bid", each.dataset.bid));
  const present = document.querySelector(".welcome") ? [] : ["study", ...bids];
  for (const key of watched.keys()) if (!present.includes(key)) watched.delete(key);
}

async function watch() {
  forgetRemoved();
  for (const each of watched.values()) {
    const file = await each.handle.getFile().catch(() => null);  // there is none while Excel replaces it
    if (file && file.lastModified !== each.saved && !await send(each.kind, file)) each.saved = file.lastModified;
  }
  const names = [...watched.values()].map((each) => each.handle.name);
  $("watched").textContent = `Read again whenever Excel saves them, until this page is reloaded: ${names.join(", ")}.`;
  $("watched").hidden = !names.length;
  setTimeout(watch, WATCH_MS);
}

watch();
