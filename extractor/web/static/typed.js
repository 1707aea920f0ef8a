// Text that was typed into a page survives a reload, Back and a change of language.
// It is kept with the page's entry in the browser's history, and never sent anywhere by itself.

const FIELDS = "textarea, input:is([type=text], [type=search], [type=date], :not([type]))";

/** Keeps values with this entry of the history, where `history.state` gives them back. */
export function keep(values) {
  try {
    history.replaceState({ ...history.state, ...values }, "");
  } catch {
    // A browser limits how often and how much. The page works without it.
  }
}

const nameOf = (field) => field.id || field.name;

export function restoreTyped() {
  // A browser would put back filters that the page does not show the result of.
  for (const form of document.forms) form.autocomplete = "off";
  for (const field of document.querySelectorAll(FIELDS)) {
    field.value = history.state?.typed?.[nameOf(field)] ?? field.value;
  }
}

document.addEventListener("input", ({ target }) => {
  if (!target.matches(FIELDS)) return;
  keep({ typed: { ...history.state?.typed, [nameOf(target)]: target.value } });
});

// What a filter sends belongs to the next page.
document.addEventListener("submit", ({ target }) => {
  if (target.method === "get" && history.state?.typed) keep({ typed: {} });
});

// The same entry of the history, in the other language.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a.language");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.replaceState(history.state, "", link.href);
  location.reload();
});
