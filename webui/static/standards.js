// Ticking standards in their list.
"use strict";

(() => {
  const all = document.getElementById("tick-all");
  if (!all) return;
  const form = all.form, boxes = [...form.querySelectorAll("[name=standard]")];

  function count() {
    const ticked = boxes.filter((box) => box.checked).length;
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
    document.getElementById("tick-count").textContent = words("ticked", { count: ticked });
    for (const button of form.querySelectorAll("[name=task]")) button.disabled = !ticked;
  }

  form.addEventListener("change", ({ target }) => {
    if (target === all) for (const box of boxes) box.checked = all.checked;
    count();
  });
  addEventListener("pageshow", count);
})();
