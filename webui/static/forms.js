// Conveniences for forms. The server checks everything again.
"use strict";

const AXES = { lab: ["L*", "a*", "b*"], xyz: ["X", "Y", "Z"], xyY: ["x", "y", "Y"], agb: ["A", "G", "B"] };

function refresh(form) {
  for (const panel of form.querySelectorAll("[data-panel]")) {
    const [name, value] = panel.dataset.panel.split(":");
    panel.hidden = form.elements[name].value !== value;
  }
  AXES[form.elements.typed_kind?.value]?.forEach((axis, index) => {
    for (const input of form.querySelectorAll(`[name=typed_${index + 1}]`)) input.previousElementSibling.textContent = axis;
  });
}

function showProblem(form, html) {
  const box = form.querySelector("#problem");
  const found = new DOMParser().parseFromString(html, "text/html");
  box.replaceChildren(...(found.querySelector("#problem")?.childNodes ?? []));
  if (!box.textContent.trim()) {
    box.innerHTML = '<div class="problem"><p>The server did not answer as expected. Reload the page to see what was stored.</p></div>';
  }
  if (found.querySelector("#reading-options[open]")) form.querySelector("#reading-options")?.setAttribute("open", "");
  box.focus();
}

// A form with a file is sent from here, to show progress and to keep the chosen file if it is refused.
function send(event) {
  event.preventDefault();
  const form = event.target, bar = form.querySelector("progress"), button = form.querySelector("button.primary");
  const request = new XMLHttpRequest();
  request.open("POST", form.getAttribute("action") || location.href);
  request.setRequestHeader("X-Requested-With", "huegate");
  request.upload.onprogress = (sent) => sent.loaded < sent.total ? (bar.value = sent.loaded / sent.total) : bar.removeAttribute("value");
  request.onloadend = () => {
    bar.hidden = true;
    button.disabled = false;
    const next = request.getResponseHeader("X-Location");
    if (next) location.assign(next);
    else {
      showProblem(form, request.responseText);
      if (request.status === 422) form.dispatchEvent(new Event("refused"));
    }
  };
  request.send(new FormData(form));
  bar.hidden = false;
  button.disabled = true;
}

function acceptDrops(form, input) {
  const dragsFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!dragsFiles(event)) return;
    event.preventDefault();
    form.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => form.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    if (!dragsFiles(event)) return;
    event.preventDefault();
    form.classList.remove("dragging");
    input.files = event.dataTransfer.files;
    form.querySelector("[data-tabs] [value=file]")?.click();
    input.dispatchEvent(new Event("change", { bubbles: true }));
    input.scrollIntoView({ block: "center" });
  });
}

for (const form of document.querySelectorAll("form[enctype]")) {
  refresh(form);
  form.addEventListener("change", () => refresh(form));
  form.addEventListener("submit", send);
}

const dropInput = document.querySelector(".drop input");
if (dropInput) acceptDrops(dropInput.form, dropInput);

for (const button of document.querySelectorAll("[data-repeat]")) {
  button.addEventListener("click", () => {
    const rows = document.getElementById(button.dataset.repeat);
    const row = rows.appendChild(rows.lastElementChild.cloneNode(true));
    for (const input of row.querySelectorAll("input")) input.value = "";
    row.querySelector("input").focus();
  });
}

for (const select of document.querySelectorAll("[data-browser-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
}

for (const input of document.querySelectorAll("[data-suggest]")) {
  input.addEventListener("input", async () => {
    const answer = await fetch(`${input.dataset.suggest}?${new URLSearchParams({ q: input.value })}`);
    if (answer.ok) input.list.replaceChildren(...(await answer.json()).map(({ code, name }) => new Option(name, code)));
  });
}
