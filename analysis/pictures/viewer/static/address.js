// Keeps the position in the URL as #line=120&robot=3. Lines are those that `check` reports.

import { player } from "./player.js";
import { countUpTo, run } from "./run.js";

// Browsers refuse a page that rewrites its address at every frame.
const WRITE_MILLISECONDS = 350;

export class Address {
  #wanted = null;
  #timer = null;

  constructor(onChange) {
    this.#read(location);
    addEventListener("hashchange", ({ newURL }) => {
      this.#read(new URL(newURL)); // `location` may have been written over since
      onChange();
    });
  }

  /** Goes where the address says, as soon as that much has arrived. After that, follows. */
  update() {
    if (!this.#wanted) {
      this.#timer ??= setTimeout(() => this.#write(), WRITE_MILLISECONDS);
      return;
    }
    const { line, robot } = this.#wanted;
    if (run.state === "loading" && line > run.moments.line.at(-1)) return;
    if (line !== null) player.seek(countUpTo(run.moments.line, line) - 1);
    player.selected = run.header.robots[robot] ? robot : null;
    this.#wanted = null;
  }

  #read({ hash }) {
    const given = new URLSearchParams(hash.slice(1));
    const whole = (key) => (/^\d+$/.test(given.get(key)) ? Number(given.get(key)) : null);
    this.#wanted = { line: whole("line"), robot: whole("robot") };
  }

  #write() {
    this.#timer = null;
    const { position, selected, isLive, isSteered } = player;
    const parts = [];
    if (!isLive && (position || isSteered)) parts.push(`line=${run.moments.line[position]}`);
    if (selected !== null) parts.push(`robot=${selected}`);
    const hash = parts.join("&");
    // A page inside a notebook has no address of its own.
    const hasAddress = ["http:", "https:", "file:"].includes(location.protocol) && window === top;
    if (hasAddress && !this.#wanted && hash !== location.hash.slice(1)) history.replaceState(null, "", `#${hash}`);
  }
}
