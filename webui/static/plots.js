// Names the point that is pointed at or tabbed to, lights it with its row, and switches a figure's tabs.
// Every listener is on the document, since previews bring their plots later.
"use strict";

(() => {
  const DRAWN = ".plot .point, .plot .curve";
  const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
  const label = Object.assign(document.createElement("div"), { className: "point-label", ariaHidden: "true" });

  function showLabel(mark, pointer) {
    const figure = mark.closest(".figure"), frame = figure.getBoundingClientRect(), box = mark.getBoundingClientRect();
    const [x, y] = pointer && mark.matches(".curve") ? [pointer.clientX, pointer.clientY] : [box.x + box.width / 2, box.y];
    label.textContent = mark.getAttribute("aria-label") ?? mark.dataset.label;
    figure.append(label);
    label.style.left = `${Math.max(4, Math.min(x - frame.x - label.offsetWidth / 2, frame.width - label.offsetWidth - 6))}px`;
    label.style.top = `${y - frame.y - label.offsetHeight - 10}px`;
  }

  function light(target, pointer) {
    for (const each of document.querySelectorAll(".lit")) each.classList.remove("lit");
    label.remove();
    const source = target?.closest?.(`${DRAWN}, tr[data-sample]`);
    if (!source) return;
    const id = source.dataset.sample;
    const lit = id ? [...document.querySelectorAll(`[data-sample="${CSS.escape(id)}"]`)] : [source];
    for (const each of lit) each.classList.add("lit");
    const mark = source.matches(DRAWN) ? source : lit.find((each) => each.matches(".point[aria-label]") && each.getBoundingClientRect().width);
    if (mark) showLabel(mark, mark === source && pointer);
  }

  function choose(tab) {
    const tabs = [...tab.parentElement.children], views = tab.closest(".figure").querySelectorAll("[role=tabpanel]");
    tabs.forEach((each, index) => {
      each.setAttribute("aria-selected", each === tab);
      each.tabIndex = each === tab ? 0 : -1;
      views[index].hidden = each !== tab;
    });
  }

  function neighbour(all, current, key) {
    return key === "Home" ? all[0] : key === "End" ? all.at(-1) : all.at((all.indexOf(current) + STEPS[key]) % all.length);
  }

  document.addEventListener("pointerover", (event) => {
    const over = event.target.closest(`${DRAWN}, tr[data-sample]`);
    light(over ?? document.querySelector(":focus-visible"), over && event);
  });
  document.addEventListener("focusin", ({ target }) => light(target));
  document.addEventListener("focusout", () => light(null));
  document.addEventListener("click", ({ target }) => target.matches(".figure [role=tab]") && choose(target));
  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (key === "Escape") return light(null);
    if (event.altKey || event.ctrlKey || event.metaKey || !(key in STEPS || key === "Home" || key === "End")) return;
    if (target.matches(".figure [role=tab]")) {
      const next = neighbour([...target.parentElement.children], target, key);
      choose(next);
      next.focus();
    } else if (target.matches(DRAWN)) {
      neighbour([...target.closest(".plot").querySelectorAll("[tabindex]")], target, key).focus();
    } else return;
    event.preventDefault();
  });
})();
