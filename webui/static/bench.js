// Keeps the bench screen up to date. A screen that cannot be updated says so, since an old pass must not look new.
"use strict";

const bench = document.getElementById("bench"), lost = document.getElementById("bench-lost");
let shown;

async function look() {
  try {
    const answer = await fetch(location.href, { headers: { "X-Requested-With": "huegate" }, signal: AbortSignal.timeout(8000) });
    lost.hidden = answer.ok;
    const html = answer.ok ? await answer.text() : shown;
    if (html !== shown) bench.replaceChildren(...new DOMParser().parseFromString(html, "text/html").body.childNodes);
    shown = html;
  } catch {
    lost.hidden = false;
  }
  setTimeout(look, 2000);
}

setTimeout(look, 1000);
