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
  if (!response.ok) throw new Error(answer.detail);
  return answer[0].status;
}

/** Another of our pages, as a document. It may be the page of an error. */
export async function fetchPage(url) {
  const response = await ask(url);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

/** Runs `work`, shows its error if it has one, and says whether it succeeded. */
export async function attempt(work) {
  const problem = document.getElementById("problem");
  try {
    await work();
    problem.hidden = true;
  } catch (error) {
    problem.textContent = error.message;
    problem.hidden = false;
  }
  return problem.hidden;
}

/** Whether a key is meant for the page, and not for a field or the browser. */
export function isShortcut(event) {
  const held = event.ctrlKey || event.metaKey || event.altKey;
  return !held && !event.target.closest("input, textarea, select");
}
