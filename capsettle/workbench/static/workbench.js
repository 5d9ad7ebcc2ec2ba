// Every page works without this. It only puts slow parts in place, and follows a job as it goes.
"use strict";

// A page of progress comes within a second, so a server that is silent for this long is not working.
const PATIENCE_MS = 60_000;

async function fetched(address, signal) {
  const answer = await fetch(address, { signal });
  return new DOMParser().parseFromString(await answer.text(), "text/html");
}

function stopped() {
  const note = document.createElement("p");
  note.className = "note bad";
  note.setAttribute("role", "alert");
  note.textContent =
    "The workbench does not answer. Load this page again. If the workbench has stopped, start it and open " +
    "the new address. Its Runs and Invoices pages then show what was finished.";
  return note;
}

// A part that is not whole yet links to itself.
async function complete(part) {
  const more = part?.querySelector("a[data-more]");
  if (more) await put(part, more.href);
}

async function put(place, address) {
  const page = await fetched(address).catch(() => null);
  const part = page?.getElementById("part") ?? page?.querySelector(".note.bad") ?? stopped();
  place.replaceWith(part);
  await complete(part);
}

complete(document.getElementById("part"));

for (const link of document.querySelectorAll("a[data-load]")) {
  link.textContent = "Loading…";
  put(link, link.href);
}

async function follow() {
  const shown = document.getElementById("progress");
  const page = await fetched(location.href, AbortSignal.timeout(PATIENCE_MS)).catch(() => null);
  if (!page) return document.getElementById("under-way").replaceWith(stopped());
  const progress = page.getElementById("progress");
  if (!progress) return location.reload();
  if (shown.textContent !== progress.textContent) shown.replaceChildren(...progress.childNodes);
  setTimeout(follow, 200);
}

if (document.getElementById("progress")) follow();
