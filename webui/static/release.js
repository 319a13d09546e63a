// Conveniences for releasing lots and for checking a certificate. The server checks everything again.
"use strict";

function countTicks(form) {
  const ticks = [...form.querySelectorAll("[name=lot]")], all = form.querySelector("#tick-all");
  const plain = ticks.filter((tick) => "plain" in tick.dataset);  // A lot with an exception is ticked by itself.
  const button = form.querySelector("button.primary");
  function show() {
    const count = ticks.filter((tick) => tick.checked).length;
    button.textContent = count ? words("releaseLots", { count }) : words("release");
    const plainCount = plain.filter((tick) => tick.checked).length;
    if (all) Object.assign(all, { checked: plainCount === plain.length, indeterminate: plainCount > 0 && plainCount < plain.length });
  }
  if (all) all.parentElement.hidden = false;
  form.addEventListener("change", (event) => {
    if (event.target === all) for (const tick of plain) tick.checked = all.checked;
    show();
  });
  addEventListener("pageshow", show);
}

for (const form of document.querySelectorAll("#release")) countTicks(form);

// The answer to a release gets an address of its own, so that Back and Reload show it and send nothing.
for (const done of document.querySelectorAll("[data-address]")) history.replaceState(null, "", done.dataset.address);

for (const input of document.querySelectorAll("[data-most]")) {
  input.addEventListener("change", () => {
    const large = input.files[0]?.size > input.dataset.most - 2000;  // The rest of the form takes some bytes too.
    input.setCustomValidity(large ? words("fileTooLarge") : "");
  });
}
