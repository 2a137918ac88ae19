// The frame of the side panel: its two tabs, undo and redo, and the buttons that hand the run to Python.

import { redraw } from "./app.js";
import { isTaken } from "./controls.js";
import { link } from "./play-link.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { post } from "./source.js";
import { element } from "./surface.js";

const WORK = {
  simulate: ["run", { processes: false }],
  "run-processes": ["run", { processes: true }],
  "hand-over": ["hand-over"],
  search: ["search"],
  save: ["save"],
  replay: ["replay"],
};

export class Panel {
  isSettingUp = true;
  #answer = element("answer");

  constructor(plane) {
    this.camera = plane.camera;
    const onClick = (id, act) => element(id).addEventListener("click", () => redraw(act()));
    onClick("tab-setup", () => this.#open(true));
    onClick("tab-steps", () => this.#open(false));
    onClick("halt", () => post({ op: "stop" }).catch(() => {}));
    for (const op of ["undo", "redo"]) onClick(op, () => link.ask(op));
    for (const [id, request] of Object.entries(WORK)) onClick(id, () => link.work(...request));
    addEventListener("keydown", (event) => this.#press(event));
  }

  update() {
    const { camera } = this;
    const { canUndo, canRedo, canReplay, problem } = link.state;
    if (link.cue) {
      camera.isFollowing = true;
      this.isSettingUp = link.cue === "start";
    }
    link.cue = "";
    if (player.position) this.isSettingUp = false;
    element("setup").hidden = !this.isSettingUp;
    element("steps").hidden = this.isSettingUp;
    element("tab-setup").ariaPressed = this.isSettingUp;
    element("tab-steps").ariaPressed = !this.isSettingUp;
    document.body.classList.toggle("setting-up", this.isSettingUp);
    const isAble = { undo: canUndo, redo: canRedo, "tab-steps": !problem };
    for (const id of Object.keys(WORK)) isAble[id] = !problem && (id !== "replay" || canReplay);
    for (const [id, able] of Object.entries(isAble)) element(id).disabled = !able || Boolean(link.working);
    element("halt").hidden = !link.working || link.working === "save";
  }

  /** Beside the field that it is about. Otherwise in its own row, which never leaves the screen. */
  showAnswer() {
    const { problem, warnings } = link.state;
    const { tone, text, field } = link.message ?? {};
    const said = [...new Set([problem, text])].filter(Boolean).join("\n") || (this.isSettingUp ? warnings.join("\n") : "");
    const beside = element(field)?.closest(".form > *, .row");
    const before = (problem || text) && beside?.offsetParent ? beside : element("halt");
    const isNews = said !== this.#answer.textContent || this.#answer.previousElementSibling !== before;
    this.#answer.className = problem && run.header.robots.length ? "bad" : (tone ?? "");
    if (!isNews) return;
    this.#answer.textContent = said;
    before.after(this.#answer);
    if (before === beside) this.#answer.scrollIntoView({ block: "nearest" });
  }

  #open(isSettingUp) {
    this.isSettingUp = isSettingUp;
    player.seek(isSettingUp ? 0 : run.last);
  }

  #press(event) {
    if (isTaken(event)) return;
    const key = event.key.toLowerCase();
    const { selected: robot } = player;
    const steps = { l: "look", c: "compute", m: "move", x: "stop" };
    let request;
    if (event.ctrlKey || event.metaKey) request = { z: [event.shiftKey ? "redo" : "undo"], y: ["redo"] }[key];
    else if (robot === null) return;
    else if (!this.isSettingUp) request = steps[key] && ["step", { robot, step: steps[key] }];
    else if (key === "delete" || key === "backspace") request = ["remove", { robot }];
    if (!request) return;
    event.preventDefault();
    link.ask(...request);
  }
}
