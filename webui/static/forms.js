// Conveniences for forms. The server checks everything again.
"use strict";

const AXES = { lab: ["L*", "a*", "b*"], xyz: ["X", "Y", "Z"], xyY: ["x", "y", "Y"], agb: ["A", "G", "B"] };

function refresh(form) {
  for (const panel of form.querySelectorAll("[data-panel]")) {
    // "name:a,b" shows while that field is a or b, and "name:!a,b" while it is neither.
    const [, name, not, values] = panel.dataset.panel.match(/^(.*?):(!?)(.*)$/);
    panel.hidden = values.split(",").includes(form.elements[name].value) === Boolean(not);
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

function sending(form, is) {
  form.toggleAttribute("data-sending", is);
  for (const bar of form.querySelectorAll("progress")) bar.hidden = !is;
}

// A second click or Enter would record the same thing twice, or hide the answer to the first.
function sendOnce(event) {
  const form = event.target, again = form.hasAttribute("data-sending");
  if (again || form.hasAttribute("enctype")) event.preventDefault();
  if (again) return;
  sending(form, true);
  if (form.hasAttribute("enctype")) upload(form);
}

// A form with a file is sent from here, to show progress and to keep the chosen file if it is refused.
function upload(form) {
  const bar = form.querySelector("progress"), request = new XMLHttpRequest();
  request.open("POST", form.getAttribute("action") || location.href);
  request.setRequestHeader("X-Requested-With", "huegate");
  request.upload.onprogress = (sent) => sent.loaded < sent.total ? (bar.value = sent.loaded / sent.total) : bar.removeAttribute("value");
  request.onloadend = () => {
    const next = request.getResponseHeader("X-Location");
    if (next) return location.assign(next);
    sending(form, false);
    showProblem(form, request.responseText);
    if (request.status === 422) form.dispatchEvent(new Event("refused"));
  };
  request.send(new FormData(form));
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

// Finds a standard by any of its words. Enter or Tab takes the one that is marked.
function findStandards(box) {
  const input = box.querySelector("input"), list = box.querySelector("ul"), hint = box.querySelector("small");
  let looking = Promise.resolve(), typed = false;
  const marked = () => list.querySelector("[aria-selected=true]");

  function mark(option) {
    for (const each of list.children) each.ariaSelected = String(each === option);
    input.setAttribute("aria-activedescendant", option?.id ?? "");
    option?.scrollIntoView({ block: "nearest" });
  }

  function open(wanted) {
    list.hidden = !wanted;
    input.ariaExpanded = String(wanted);
  }

  async function look(text) {
    const answer = await fetch(`${box.dataset.finder}?${new URLSearchParams({ q: text })}`, { headers: { "X-Requested-With": "huegate" } }).catch(() => null);
    const found = answer?.ok ? await answer.json() : [];
    if (typed && text !== input.value) return;
    list.replaceChildren(...found.map(({ code, name }, number) => {
      const option = Object.assign(document.createElement("li"), { id: `${list.id}-${number}`, role: "option", textContent: `${code} · ${name}` });
      Object.assign(option.dataset, { code, name });
      return option;
    }));
    hint.textContent = found.length || !text ? hint.dataset.hint : "No approved standard has these words.";
    open(found.length > 0 && document.activeElement === input);
    // Of several, none is taken unasked, unless its very code was typed.
    mark(text && (found.length === 1 || found[0]?.code.toLowerCase() === text.trim().toLowerCase()) ? list.firstChild : null);
  }

  function take(option) {
    typed = false;
    open(false);
    if (!option) return;
    [input.value, hint.textContent] = [option.dataset.code, option.dataset.name];
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  input.addEventListener("input", () => { typed = true; looking = look(input.value); });
  input.addEventListener("click", () => { input.select(); looking = look(""); });
  input.addEventListener("blur", async () => { await looking; take(typed ? marked() : null); });
  list.addEventListener("mousedown", (event) => { event.preventDefault(); take(event.target.closest("li")); });
  input.addEventListener("keydown", async (event) => {
    if (event.key === "Escape") open(false);
    if (!["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    await (list.hidden && !typed && event.key !== "Enter" ? look("") : looking);
    if (event.key === "ArrowDown") mark(marked()?.nextElementSibling ?? list.firstChild);
    else if (event.key === "ArrowUp") mark(marked()?.previousElementSibling ?? list.lastChild);
    else if (marked() || !typed || !input.value) {
      take(list.hidden ? null : marked());
      input.dispatchEvent(new Event("chosen", { bubbles: true }));
    }
  });
}

// A form may also come later, when "Next batch" opens it.
function prepare(form) {
  form.querySelectorAll("[data-finder]").forEach(findStandards);
  if (form.method === "post") form.addEventListener("submit", sendOnce);
  if (!form.hasAttribute("enctype")) return;
  refresh(form);
  form.addEventListener("change", () => refresh(form));
  const dropInput = form.querySelector(".drop input");
  if (dropInput && dropInput === document.querySelector(".drop input")) acceptDrops(form, dropInput);
}

document.querySelectorAll("form").forEach(prepare);
addEventListener("pageshow", ({ persisted }) => persisted && document.querySelectorAll("[data-sending]").forEach((form) => sending(form, false)));

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
  if (!target.matches("[data-repeat]")) return;
  const rows = document.getElementById(target.dataset.repeat);
  const row = rows.appendChild(rows.lastElementChild.cloneNode(true));
  for (const input of row.querySelectorAll("input")) input.value = "";
  row.querySelector("input").focus();
});

for (const select of document.querySelectorAll("[data-browser-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
}
