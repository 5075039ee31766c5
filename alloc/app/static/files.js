// Sends and fetches files. Edge and Chrome give a handle on a dropped file, so that it can be sent again when Excel saves it.
import { $, ask, CLOSED, say, server, withToken } from "./server.js";
const WATCH_MS = 1000, SAVE_MS = 60_000, MOST_BYTES = Number(document.body.dataset.mostBytes);
const watched = new Map();  // by the id that the server gave each upload

// Uploads one file, and returns the server's answer. `saved` is the id of the upload of which it is a later save.
async function send(kind, file, saved = "") {
  if (file.size > MOST_BYTES) return { error: `${file.name} is larger than the limit of ${Math.round(MOST_BYTES / 1e6)} MB.` };
  const body = new FormData();
  body.append("kind", kind);
  body.append("saved", saved);
  try {
    body.append("file", new Blob([await file.arrayBuffer()]), file.name);
  } catch {
    return { error: `${file.name} cannot be read. If it is a folder, drop the files that are in it.` };
  }
  return ask("/do/upload", body);
}

// Uploads the files in turn, shows any failures, and watches each file that has a handle for later saves.
export async function upload(kind, files, handles = []) {
  const faults = [];
  document.body.dataset.busy = true;
  server.filesToSend += files.length;
  for (const [at, file] of files.entries()) {
    server.filesToSend -= 1;
    const answer = await send(kind, file), handle = await handles[at];
    if (answer.error) faults.push(answer.error);
    else if (handle && answer.upload) watched.set(answer.upload, { kind, handle, saved: file.lastModified });
  }
  say(faults.join("\n"));
}

// Fetches a link's file and saves it, or shows the server's refusal.
// With a plain link, the browser would show a refusal in place of the page, or save the refusal as the file.
export async function download(link) {
  try {
    const response = await fetch(withToken(link.href));
    if (!response.ok) return say((await response.json()).error);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: link.download }).click();
    setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
    say("");
  } catch {
    say(CLOSED);
  }
}

// Uploads again each watched file that is still in use and has been saved since it was sent. Repeats every WATCH_MS.
async function watch() {
  const inUse = [...watched].filter(([id]) => server.uploads.includes(id));
  for (const [id, each] of inUse) {
    const file = await each.handle.getFile().catch(() => null);  // the file is missing while Excel replaces it
    if (file && file.lastModified !== each.saved && !(await send(each.kind, file, id)).error) each.saved = file.lastModified;
  }
  const names = inUse.map(([, each]) => each.handle.name);
  $("watched").textContent = `Read again whenever Excel saves them, until this page is reloaded: ${names.join(", ")}.`;
  $("watched").hidden = !names.length;
  setTimeout(watch, WATCH_MS);
}

watch();
