// The form: the start, the algorithm, the model and the adversary. Python says which fields there are.

import { redraw } from "./app.js";
import { numberText } from "./exact.js";
import { drawLight } from "./marks.js";
import { link } from "./play-link.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { blank, element, setText, tag } from "./surface.js";

/** A button that shows a light. It is drawn once it is in the page, by `paintLights`. */
export function lightButton(color, choose) {
  const button = tag("button", tag("canvas"), run.header.glyphs[color].name);
  button.className = "chip";
  button.dataset.color = color;
  button.onclick = () => redraw(choose(run.header.glyphs[color].name));
  return button;
}

export function paintLights(within) {
  for (const holder of within.querySelectorAll("[data-color]")) {
    drawLight(blank(holder.firstChild).pen, run.header.glyphs[holder.dataset.color], [9, 9], 5.5);
  }
}

export class Setup {
  /** The light of the next robot that is placed. */
  color = null;
  #fields = "";
  #controls = new Map();
  #filled = null;
  #header = null;

  constructor() {
    const shape = element("shape");
    shape.append(...link.state.shapes.map((name) => new Option(name)));
    element("take-shape").onclick = () => link.ask("shape", { shape: shape.value, robots: element("count").value }, "count");
    element("clear").onclick = () => link.ask("clear");
    element("remove").onclick = () => link.ask("remove", { robot: player.selected }).then(() => (player.selected = null));
    for (const axis of ["x", "y"]) {
      element(axis).onchange = () => link.ask("shift", { robot: player.selected, [axis]: element(axis).value }, axis);
    }
  }

  update() {
    const { state } = link;
    const { glyphs, robots } = run.header;
    const fields = JSON.stringify(state.form.map(({ name, choices }) => [name, choices]));
    if (fields !== this.#fields) this.#build(state.form);
    this.#fields = fields;
    if (this.#header !== run.header) {
      element("lights-to-pick").replaceChildren(...glyphs.map((_, k) => lightButton(k, (name) => this.#pick(name))));
      if (!glyphs.some(({ name }) => name === this.color)) this.color = null;
    }
    this.#header = run.header;

    const chosen = robots[player.selected];
    element("chosen").style.visibility = chosen ? "" : "hidden";
    const lit = chosen?.start.color ?? Math.max(0, glyphs.findIndex(({ name }) => name === this.color));
    [...element("lights-to-pick").children].forEach((button, k) => (button.ariaPressed = k === lit));
    paintLights(element("lights-to-pick"));
    // Only when there is news, or it would wipe out what is being typed.
    if (this.#filled?.state === state && this.#filled.chosen === chosen) return;
    const isTyping = (control) => control === document.activeElement && control.type === "text" && this.#filled?.chosen === chosen;
    for (const { name, value, hint } of state.form) {
      const control = this.#controls.get(name);
      if (!isTyping(control)) Object.assign(control, control.type === "checkbox" ? { checked: value } : { value, placeholder: hint });
    }
    if (chosen) {
      setText("chosen-name", chosen.name);
      [element("x"), element("y")].forEach((input, k) => {
        if (!isTyping(input)) input.value = numberText(run.points[chosen.start.at][k]);
      });
    }
    this.#filled = { state, chosen };
  }

  #pick(color) {
    this.color = color;
    if (player.selected !== null) link.ask("paint", { robot: player.selected, color });
  }

  #build(form) {
    const focused = document.activeElement.id;
    for (const group of ["first", "more", "adversary"]) element(`form-${group}`).replaceChildren();
    for (const { name, label, group, help, choices, value } of form) {
      const control = choices
        ? tag("select", ...choices.map(([choice, words]) => new Option(words, choice)))
        : Object.assign(tag("input"), { type: typeof value === "boolean" ? "checkbox" : "text", spellcheck: false });
      control.id = `option-${name}`;
      control.onchange = () => link.ask("set", { name, value: control.type === "checkbox" ? control.checked : control.value }, control.id);
      this.#controls.set(name, control);
      element(`form-${group}`).append(Object.assign(tag("label", label), { htmlFor: control.id, title: help }), control);
    }
    element(focused)?.focus();
  }
}
