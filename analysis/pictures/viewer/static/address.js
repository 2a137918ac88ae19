// Keeps the position in the URL as #line=120&robot=3. Lines are those that `check` reports.

import { player } from "./player.js";
import { countUpTo, run } from "./run.js";

// Browsers refuse a page that rewrites its address at every frame.
const WRITE_MILLISECONDS = 350;

export class Address {
  #wanted = null;
  #isResting = false;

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
      this.#write();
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
    const { position, selected, isPlaying, isSteered } = player;
    const parts = [];
    // Writing cancels an address that is being entered at that moment, so a playing page keeps still.
    if (!isPlaying && (position || isSteered)) parts.push(`line=${run.moments.line[position]}`);
    if (selected !== null) parts.push(`robot=${selected}`);
    const hash = parts.join("&");
    // A page inside a notebook has no address of its own.
    const hasAddress = ["http:", "https:", "file:"].includes(location.protocol) && window === top;
    if (!hasAddress || this.#isResting || this.#wanted || hash === location.hash.slice(1)) return;
    history.replaceState(null, "", `#${hash}`);
    this.#isResting = true;
    setTimeout(() => {
      this.#isResting = false;
      this.#write();
    }, WRITE_MILLISECONDS);
  }
}
