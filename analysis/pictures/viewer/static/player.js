// Where in the run the viewer is, whom it has selected, and how it moves on.

import { countUpTo, run } from "./run.js";

export const SPEEDS = [1 / 64, 1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 16];
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

const CATCH_UP_SECONDS = 0.2;

class Player {
  position = 0;
  selected = null;
  speed = 1;
  lap = 1;
  inSeconds = false;
  isPlaying = false;
  /** Keeping up with a running swarm. */
  isLive = false;
  /** Whether the user, or the address, has chosen a position. */
  isSteered = false;
  #carry = 0;

  seek(position) {
    this.position = clamp(position, 0, run.last);
    this.isPlaying = this.isLive = false;
    this.isSteered = true;
    this.lap = 1;
  }

  toggle() {
    const wasPlaying = this.isPlaying;
    if (!wasPlaying && this.position === run.last && !run.isGrowing) this.seek(0);
    this.isPlaying = !wasPlaying;
    this.isLive = false;
    this.isSteered = true;
  }

  toEnd() {
    this.seek(run.last);
    if (run.isGrowing) this.keepUp();
  }

  keepUp() {
    this.isPlaying = this.isLive = true;
  }

  /** To the next of these positions, forward (1) or back (−1); failing that, to the run's end. */
  jump(positions, direction) {
    const target =
      direction > 0
        ? (positions[countUpTo(positions, this.position)] ?? run.last)
        : (positions[countUpTo(positions, this.position - 1) - 1] ?? 0);
    this.seek(target);
  }

  changeSpeed(steps) {
    this.speed = SPEEDS[clamp(SPEEDS.indexOf(this.speed) + steps, 0, SPEEDS.length - 1)];
    this.isLive = false;
    this.isSteered = true;
  }

  selectNext(direction) {
    const count = run.header.robots.length;
    if (count) this.selected = ((this.selected ?? (direction > 0 ? -1 : 0)) + direction + count) % count;
  }

  advance(seconds) {
    // The run may have been replaced.
    this.position = Math.min(this.position, run.last);
    if (this.selected >= run.header.robots.length) this.selected = null;
    if (!this.isPlaying) return;
    const { last, loopStart, isGrowing, header } = run;
    // A run's length grows about as the square of the swarm, so any run takes about as long.
    const usual = Math.max(2, header.robots.length ** 2 / 2.5);
    const catchingUp = Math.max(usual, (last - this.position) / CATCH_UP_SECONDS);
    this.#carry += seconds * (this.isLive ? catchingUp : usual * this.speed);
    const events = Math.floor(this.#carry);
    this.#carry -= events;
    if (this.position < last || isGrowing) {
      this.position = Math.min(last, this.position + events);
    } else if (loopStart === null) {
      this.isPlaying = this.isLive = false;
    } else if (events) {
      this.position = loopStart;
      this.lap += 1;
    }
  }
}

export const player = new Player();
