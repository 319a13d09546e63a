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
    for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
    label.remove();
    const source = target?.closest?.(`${DRAWN}, tr[data-sample]`);
    if (!source) return;
    const id = source.dataset.sample;
    const lit = id ? [...document.querySelectorAll(`[data-sample="${CSS.escape(id)}"]`)] : [source];
    for (const element of lit) element.classList.add("lit");
    if (source.matches(DRAWN)) return showLabel(source, pointer);
    const visiblePoint = lit.find((element) => element.matches(".point[aria-label]") && element.getBoundingClientRect().width);
    if (visiblePoint) showLabel(visiblePoint);
  }

  function choose(chosen) {
    const tabs = [...chosen.parentElement.children], views = chosen.closest(".figure").querySelectorAll("[role=tabpanel]");
    tabs.forEach((tab, index) => {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      views[index].hidden = tab !== chosen;
    });
  }

  function neighbour(all, current, key) {
    if (key === "Home") return all[0];
    if (key === "End") return all.at(-1);
    return all.at((all.indexOf(current) + STEPS[key]) % all.length);
  }

  document.addEventListener("pointerover", (event) => {
    const over = event.target.closest(`${DRAWN}, tr[data-sample]`);
    if (over) light(over, event);
    else light(document.querySelector(":focus-visible"));
  });
  document.addEventListener("focusin", ({ target }) => light(target));
  document.addEventListener("focusout", () => light(null));
  document.addEventListener("click", ({ target }) => {
    if (target.matches(".figure [role=tab]")) choose(target);
  });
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
