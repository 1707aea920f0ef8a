// The paste box. The answer is fetched into the page, so that Back and a reload can ask again.

import { attempt, fetchPage } from "./server.js";
import { keep } from "./typed.js";

const form = document.querySelector(".paste");
const button = form.querySelector("button");

async function analyse(text) {
  const length = [...text].length;
  if (length > form.dataset.most) {
    throw new Error(form.dataset.tooLong.replace("{n}", length.toLocaleString("en")));
  }
  const label = [...button.childNodes];
  button.textContent = button.dataset.busy;
  button.disabled = true;
  try {
    const page = await fetchPage(location.href, {
      method: "POST",
      body: new URLSearchParams({ text }),
    });
    document.getElementById("answer").replaceWith(page.getElementById("answer"));
    form.classList.add("used");
    keep({ analysed: text });
  } finally {
    button.replaceChildren(...label);
    button.disabled = false;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!button.disabled) attempt(() => analyse(form.elements.text.value));
});

form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});

if (history.state?.analysed) attempt(() => analyse(history.state.analysed));
