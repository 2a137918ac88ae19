// Sends requests to Python one at a time, and takes in each answer.

import { redraw } from "./app.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { post } from "./source.js";

const POLL_MILLISECONDS = 400;
const LOST = "The server does not answer. Is lumiswarm play still running?";

class Link {
  /** The latest answer. */
  state = null;
  /** What Python last had to say: its tone and text, the positions at which it holds, and the field that it answers. */
  message = null;
  /** How the camera and the tabs should follow, until the panel has seen to it. */
  cue = "";
  /** The request for a run, a search or the like that is under way. */
  working = null;
  #waiting = 0;
  #queue = Promise.resolve();
  #isLost = false;

  get offers() {
    return run.offers?.position === player.position ? run.offers.robots : null;
  }

  ask(op, details = {}, field = null) {
    document.body.ariaBusy = ++this.#waiting > 0;
    this.#queue = this.#queue.then(async () => {
      try {
        this.#take(await post({ op, ...details, position: player.position }), field);
      } catch (error) {
        this.#isLost = true;
        this.message = { tone: "bad", text: error instanceof TypeError ? LOST : `${error}` };
      }
      this.#waiting -= 1;
      redraw();
    });
    return this.#queue;
  }

  /** For a request that may take long. */
  async work(op, details) {
    if (this.working) return;
    this.working = op;
    player.seek(player.position);
    this.message = { text: "Working…" };
    redraw();
    await this.ask(op, details);
    this.working = null;
  }

  /** Hears how the work is getting on, and of edits to the user's files. */
  async poll() {
    for (;;) {
      await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
      if (this.#isLost) continue;
      const { progress, isStale } = await post({ op: "poll" }).catch(() => ({ isStale: true }));
      if (this.working && progress) redraw((this.message = { text: progress }));
      if (isStale && !this.#waiting) await this.ask("show");
    }
  }

  /** Wherever the picture comes to rest, asks what the robots could do there. */
  update() {
    const { first, last } = this.message ?? {};
    if (!player.isPlaying && (player.position < first || player.position > last)) this.message = null;
    if (!this.offers && !this.#waiting && !player.isPlaying && !this.#isLost) this.ask("show");
    document.body.ariaBusy = this.#waiting > 0;
  }

  #take(answer, field) {
    run.add(answer.news);
    run.offers = answer.offers;
    this.state = answer;
    this.#isLost = false;
    if (answer.position !== null) player.seek(answer.position);
    const [tone, text] = answer.message ?? [];
    const first = answer.offers.position;
    if (answer.position !== null || text) this.message = { tone, text, field, first, last: answer.cue === "watch" ? Infinity : first };
    this.cue = answer.cue || this.cue;
    if (answer.cue === "watch") player.toggle();
  }
}

export const link = new Link();
