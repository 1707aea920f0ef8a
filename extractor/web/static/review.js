// The review queue. Each item of the list carries its word's card in a <template>.

import { attempt, decide, fetchPage, isShortcut } from "./server.js";
import { keep } from "./typed.js";

const KEYS = {
  a: "accept",
  r: "reject",
  u: "undo",
  j: "next",
  arrowright: "next",
  k: "previous",
  arrowleft: "previous",
};
const DECISION_FOR = { accepted: "accept", rejected: "reject", "": "undo" };

const review = document.getElementById("review");
const queue = document.getElementById("queue");
/** The decisions made here, each with the one that it replaced. */
const made = [];
/** null once the end of the queue is reached. */
let current = null;
let waiting = [];

function show(item) {
  current?.removeAttribute("aria-current");
  current = item;
  keep({ reviewing: item?.dataset.word });
  current?.setAttribute("aria-current", "true");
  current?.scrollIntoView({ block: "nearest" });
  const card = current?.querySelector("template") ?? document.getElementById("done");
  document.getElementById("current").replaceChildren(card.content.cloneNode(true));
  scrollTo(0, 0);
  for (const button of review.querySelectorAll("[data-action]")) {
    const { action } = button.dataset;
    button.disabled = action === "undo" ? !made.length : action !== "previous" && !current;
  }
}

/** Appends the next words. Those that were decided have left the server's list. */
async function loadMore() {
  const { status } = review.dataset;
  const known = new Set([...queue.children].map((item) => item.dataset.word));
  let offset = [...queue.children].filter((item) => item.dataset.status === status).length;
  for (;;) {
    const address = new URL(location);
    address.searchParams.set("offset", offset);
    const items = (await fetchPage(address)).getElementById("queue").children;
    const unseen = [...items].filter((item) => !known.has(item.dataset.word));
    if (unseen.length || !items.length) return queue.append(...unseen);
    offset += items.length;
  }
}

async function record(item, decision, outcome) {
  item.dataset.status = await decide(item.dataset.word, DECISION_FOR[decision]);
  item.dataset.decision = decision;
  document.getElementById("last").textContent = `${item.dataset.word} · ${review.dataset[outcome]}`;
}

async function judge(decision) {
  if (!current) return;
  const before = current.dataset.decision;
  await record(current, decision, decision);
  made.push({ item: current, before });
  show(current);
  await ACTIONS.next();
}

const ACTIONS = {
  accept: () => judge("accepted"),
  reject: () => judge("rejected"),
  async next() {
    if (!current) return;
    if (!current.nextElementSibling) await loadMore();
    show(current.nextElementSibling);
  },
  previous: () => show(current ? (current.previousElementSibling ?? current) : queue.lastElementChild),
  async undo() {
    if (!made.length) return;
    const { item, before } = made.at(-1);
    await record(item, before, "undone");
    made.pop();
    show(item);
  },
};

/** Runs actions in the order of the keys. After a failure, later keys would hit the wrong word. */
async function perform(action) {
  if (waiting.push(action) > 1) return;
  while (waiting.length) {
    waiting = (await attempt(waiting[0])) ? waiting.slice(1) : [];
  }
}

document.addEventListener("keydown", (event) => {
  const name = KEYS[event.key.toLowerCase()];
  if (!name || !isShortcut(event)) return;
  event.preventDefault();
  // A key that is held down may move through the queue, but not decide it.
  if (!event.repeat || name === "next" || name === "previous") perform(ACTIONS[name]);
});

review.addEventListener("click", ({ target }) => {
  const name = target.closest("[data-action]")?.dataset.action;
  const item = target.closest("#queue > li");
  if (name) perform(ACTIONS[name]);
  if (item) perform(() => show(item));
});

const left = [...queue.children].find((item) => item.dataset.word === history.state?.reviewing);
show(left ?? queue.firstElementChild);
