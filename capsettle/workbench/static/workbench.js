// Every page works without this. It only puts slow parts in place, and follows a job as it goes.
"use strict";

async function fetched(address) {
  const answer = await fetch(address);
  return new DOMParser().parseFromString(await answer.text(), "text/html");
}

async function put(place, address) {
  const page = await fetched(address);
  const part = page.getElementById("part") ?? page.querySelector(".note.bad");
  place.replaceWith(part);
  await complete(part);
}

// A part that is not whole yet links to itself.
async function complete(part) {
  const more = part?.querySelector("a[data-more]");
  if (more) await put(part, more.href);
}

complete(document.getElementById("part"));

for (const link of document.querySelectorAll("a[data-load]")) {
  const label = link.textContent;
  link.textContent = "Loading…";
  put(link, link.href).catch(() => (link.textContent = label));
}

async function follow() {
  const progress = (await fetched(location.href)).getElementById("progress");
  if (!progress) return location.reload();
  const shown = document.getElementById("progress");
  if (shown.textContent !== progress.textContent) shown.replaceChildren(...progress.childNodes);
  setTimeout(follow, 200);
}

if (document.getElementById("progress")) follow();
