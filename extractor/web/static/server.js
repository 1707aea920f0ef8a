// Requests to our own server, and the line that says when one fails.

async function ask(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(document.body.dataset.offline);
  });
  // The session has ended, and loading the page again leads to the sign-in.
  if (response.status === 401) location.reload();
  return response;
}

/** Records a decision on one word, and returns the word's status after it. */
export async function decide(word, decision, kind) {
  const response = await ask("/api/decisions", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ words: [word], decision, kind }),
  });
  const answer = await response.json().catch(() => ({ detail: response.statusText }));
  if (!response.ok) {
    // The API speaks only English.
    const { away, failed } = document.body.dataset;
    if (document.documentElement.lang === "en") throw new Error(answer.detail);
    throw new Error(response.status === 503 ? away : failed, { cause: answer.detail });
  }
  return answer[0].status;
}

/** Another of our pages, as a document. The page of an error is thrown, by its text. */
export async function fetchPage(url, options) {
  const response = await ask(url, options);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (response.ok) return page;
  const lines = [...page.querySelectorAll("#error h1, #cause")].map((line) => line.textContent);
  const cause = page.querySelector("#error details p")?.textContent;
  throw new Error(lines.join(" · ") || document.body.dataset.offline, { cause });
}

/** Runs `work`, shows its error if it has one, and says whether it succeeded. */
export async function attempt(work) {
  const problem = document.getElementById("problem");
  try {
    await work();
    problem.hidden = true;
  } catch (error) {
    problem.textContent = error.message;
    problem.title = error.cause ?? "";
    problem.hidden = false;
  }
  return problem.hidden;
}

/** Whether a key is meant for the page, and not for a field or the browser. */
export function isShortcut(event) {
  const held = event.ctrlKey || event.metaKey || event.altKey;
  return !held && !event.target.closest("input, textarea, select");
}
