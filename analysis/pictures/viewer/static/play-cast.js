// A row for each robot: what it would do now, and a button for each step. A refused one says why.

import { redraw } from "./app.js";
import { link } from "./play-link.js";
import { lightButton, paintLights } from "./play-setup.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { element, reveal, tag } from "./surface.js";

export class Cast {
  #list = element("cast");
  #listed = null;
  #marked = null;

  update() {
    const { offers } = link;
    this.#list.classList.toggle("outdated", !offers);
    if (offers && offers !== this.#listed) {
      const focused = document.activeElement.id;
      this.#list.replaceChildren(...offers.map((offer, robot) => this.#row(offer, robot)));
      element(focused)?.focus({ preventScroll: true });
      this.#listed = offers;
    }
    const rows = [...this.#list.children];
    rows.forEach((row, robot) => {
      row.classList.toggle("selected", robot === player.selected);
      row.querySelector("b").dataset.color = run.robotAt(robot, player.position).color;
    });
    const row = rows[player.selected];
    if (row && this.#marked !== player.selected) reveal(this.#list, row.offsetTop, row.offsetTop + row.offsetHeight);
    this.#marked = player.selected;
    paintLights(this.#list);
  }

  #row({ says, buttons, isFree }, robot) {
    const name = tag("b", tag("canvas"), run.header.robots[robot].name);
    const steps = buttons.map(({ label, refusal, hint = "", ...request }, k) => {
      const button = Object.assign(tag("button", label), { id: `step-${robot}-${k}`, title: refusal || hint });
      button.className = refusal ? "refused" : request.step === "crash" ? "" : "offered";
      button.onclick = () => link.ask("step", { robot, ...request });
      return button;
    });
    const lights = isFree ? run.header.glyphs.map((_, k) => lightButton(k, (color) => link.ask("pose", { robot, color }))) : [];
    const row = tag("li", tag("p", name, " ", tag("span", says)), tag("div", ...steps, ...lights));
    row.onclick = () => redraw((player.selected = robot));
    return row;
  }
}
