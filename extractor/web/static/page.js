// The small conveniences of every page.

import { attempt, decide, fetchPage, isShortcut } from "./server.js";
import { restoreTyped } from "./typed.js";

const REFRESH_MILLISECONDS = 30_000;

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && isShortcut(event)) {
    event.preventDefault();
    document.getElementById("search")?.focus();
  }
});

document.addEventListener("change", (event) => {
  if (event.target.matches(".filters select")) event.target.form.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.matches(".decide")) {
    event.preventDefault();
    const decision = event.submitter.value;
    const kind = decision === "accept" ? form.elements.kind.value : undefined;
    attempt(() => decide(form.dataset.word, decision, kind).then(() => location.reload()));
  }
});

// A double click is one decision. Its second click would hit the next word, or another button.
document.addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !event.target.closest(".decide button, [data-decides]")) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);

// Back may bring a page from the browser's memory, with decisions that no longer hold.
addEventListener("pageshow", (event) => {
  if (event.persisted) location.reload();
});

// A cookie has the language now. Left in the address, Back would choose it again.
const address = new URL(location);
if (address.searchParams.has("lang")) {
  address.searchParams.delete("lang");
  history.replaceState(history.state, "", address);
}

restoreTyped();

// Pointing at a chart reads out that period. Pointing at a found word picks out its occurrences.
document.addEventListener("pointerover", ({ target }) => {
  for (const each of document.querySelectorAll(".pointed")) each.classList.remove("pointed");
  const reading = target.dataset.reading;
  const number = target.closest("[data-number]")?.dataset.number;
  if (reading) target.closest("figure").querySelector("figcaption").textContent = reading;
  if (!reading && !number) return;
  for (const each of document.querySelectorAll("[data-reading], [data-number]")) {
    const same = reading ? each.dataset.reading === reading : each.dataset.number === number;
    each.classList.toggle("pointed", same);
  }
});

// A page that is left open keeps itself current, except while someone is using it.
async function refresh() {
  const inUse = document.querySelector("main details[open], main :focus-visible");
  if (document.hidden || inUse || !getSelection().isCollapsed) return;
  await attempt(async () => {
    const fresh = (await fetchPage(location.href)).querySelector("main");
    document.querySelector("main").replaceWith(fresh);
    restoreTyped();
  });
}

if (location.pathname === "/") {
  setInterval(refresh, REFRESH_MILLISECONDS);
  document.addEventListener("visibilitychange", refresh);
}
