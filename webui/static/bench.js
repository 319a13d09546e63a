// Keeps the bench screen up to date. A screen that cannot be updated says so, since an old pass must not look new.
"use strict";

const bench = document.getElementById("bench");
const lostNotice = document.getElementById("bench-lost");
let shownHtml;

async function update() {
  try {
    const answer = await fetch(location.href, { headers: { "X-Requested-With": "huegate" }, signal: AbortSignal.timeout(8000) });
    lostNotice.hidden = answer.ok;
    const html = answer.ok ? await answer.text() : shownHtml;
    if (html !== shownHtml) bench.replaceChildren(...new DOMParser().parseFromString(html, "text/html").body.childNodes);
    shownHtml = html;
  } catch {
    lostNotice.hidden = false;
  }
  setTimeout(update, 2000);
}

setTimeout(update, 1000);
