// The run in sentences. The one that the picture shows is marked, and a click goes to another.

import { player } from "./player.js";
import { countUpTo, run } from "./run.js";
import { element, reveal, tag } from "./surface.js";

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
    const before = item.previousElementSibling ?? item;
    reveal(this.#list, before.offsetTop, item.offsetTop + 3 * item.offsetHeight);
    reveal(this.#list, item.offsetTop, item.offsetTop + item.offsetHeight);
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
