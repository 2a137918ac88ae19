// The run in sentences. The one that the picture shows is marked, and a click goes to another.

import { player } from "./player.js";
import { countUpTo, run } from "./run.js";
import { element, tag } from "./surface.js";

export class Story {
  #list = element("story");
  #told = null;
  #marked = null;
  #size = null;

  constructor(redraw) {
    this.redraw = redraw;
  }

  draw() {
    const { story = [] } = run.ending;
    element("telling").hidden = !story.length;
    if (!story.length) return;
    if (story !== this.#told) this.#list.replaceChildren(...story.map((sentence) => this.#item(sentence)));
    this.#told = story;
    const line = run.moments.line[player.position];
    const item = this.#list.children[story.findLastIndex(([kind, first]) => kind !== "loop" && first <= line)];
    // The list gives way to other panels, as when a robot is selected, and must then scroll anew.
    const size = `${this.#list.clientWidth} ${this.#list.clientHeight}`;
    if (item === this.#marked && size === this.#size) return;
    this.#size = size;
    this.#marked?.removeAttribute("aria-current");
    item.setAttribute("aria-current", "step");
    this.#marked = item;
    // Not scrollIntoView, which would move the page or the notebook too.
    const top = (each) => (each ?? item).offsetTop;
    const before = top(item.previousElementSibling?.previousElementSibling ?? item.previousElementSibling);
    const lowest = Math.min(top(item), top(item) + item.offsetHeight - this.#list.clientHeight);
    const isInView = before >= this.#list.scrollTop && top(item) + 3 * item.offsetHeight <= this.#list.scrollTop + this.#list.clientHeight;
    if (!isInView) this.#list.scrollTop = Math.max(before, lowest);
  }

  #item([kind, first, last, text]) {
    const number = kind === "deed" ? (first === last ? first : `${first}-${last}`) : { loop: "↻", gap: "…" }[kind] ?? "";
    const item = tag("li", tag("b", number), tag("span", text));
    item.className = kind;
    const line = kind === "loop" ? first - 1 : last;
    item.onclick = () => this.redraw(player.seek(countUpTo(run.moments.line, line) - 1));
    return item;
  }
}
