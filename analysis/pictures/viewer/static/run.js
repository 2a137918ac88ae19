// The run as Python recorded it. A position is the number of a moment: 0 is the start.

import { parse } from "./exact.js";

export const NOWHERE = -1;

/** How many items at the front of `sorted` are at most `value`. */
export function countUpTo(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Run {
  header = null;
  edition = 0;
  state = "starting";
  ending = {};
  loopStart = null;
  /** A column for each field of a moment. */
  moments = { line: [] };
  points = [];
  outlines = [];
  stages = [];
  rounds = [];
  /** Outside the paper's model, by position: what a Look saw, and the coins of a Compute. */
  details = new Map();
  /** For each robot, the positions of its events, of its Looks, and of its moves. */
  eventsOf = [];
  looksOf = [];
  movesOf = [];
  /** The position of a Look → that of its Compute. */
  answers = new Map();
  /** In play: the position at which Python has said what each robot would do, and what it said. */
  offers = null;
  #fractions = [];

  get last() {
    return this.moments.line.length - 1;
  }

  get isGrowing() {
    return this.state !== "complete";
  }

  /** Which recording this is, and how much of each table is here already. */
  get cursor() {
    const { edition, moments, points, outlines, stages, rounds, details } = this;
    const tables = Object.entries({ moments: moments.line, points, outlines, stages, rounds });
    return { edition, details: details.size, ...Object.fromEntries(tables.map(([name, rows]) => [name, rows.length])) };
  }

  /** A batch with a header begins the run anew. */
  add(batch) {
    if (batch.header) {
      Object.assign(this, new Run(), { header: batch.header, edition: batch.edition });
      this.#fractions = [];
      for (const index of ["eventsOf", "looksOf", "movesOf"]) this[index] = batch.header.robots.map(() => []);
    }
    this.state = batch.state;
    this.ending = batch.ending ?? {};
    if (!batch.moments) return;
    const first = this.last + 1;
    this.loopStart = batch.loopStart;
    for (const table of ["points", "outlines", "stages", "rounds"]) append(this[table], batch[table]);
    for (const [position, detail] of batch.details) this.details.set(position, detail);
    for (const [field, column] of Object.entries(batch.moments)) {
      append((this.moments[field] ??= []), column);
    }
    for (let position = first; position <= this.last; position++) this.#index(position);
  }

  #index(position) {
    const robot = this.moments.robot[position];
    const kind = this.moments.kind[position];
    if (robot < 0) return;
    this.eventsOf[robot].push(position);
    if (kind === "look") this.looksOf[robot].push(position);
    if (kind === "move" || kind === "pose") this.movesOf[robot].push(position);
    if (kind === "compute") this.answers.set(this.looksOf[robot].at(-1), position);
  }

  /** A robot's state at a position: that after its latest event. */
  robotAt(robot, position) {
    const own = latest(this.eventsOf[robot], position);
    if (own === undefined) return this.header.robots[robot].start;
    const { step, held, color, at, target } = this.moments;
    return { robot, step: step[own], held: held[own], color: color[own], at: at[own], target: target[own] };
  }

  robotsAt(position) {
    return this.header.robots.map((_, robot) => this.robotAt(robot, position));
  }

  lastLook(robot, position) {
    return latest(this.looksOf[robot], position);
  }

  /** For a robot between Look and Compute: its state after that Compute, if the trace has it. */
  pending(state, position) {
    if (state.step !== "compute") return null;
    if (this.offers?.position === position) return this.offers.robots[state.robot].deed;
    const answer = this.answers.get(this.lastLook(state.robot, position));
    return answer === undefined ? null : this.robotAt(state.robot, answer);
  }

  /** Where the robot stood at its last Look, and who was hidden from it. In play it may look now. */
  outlook(robot, position) {
    const state = this.robotAt(robot, position);
    const now = this.offers?.position === position && state.step === "look" && this.offers.robots[robot]?.sees;
    const look = now ? undefined : this.lastLook(robot, position);
    const { at } = this.robotAt(robot, look ?? position);
    const seen = now || this.details.get(look)?.points;
    const hidden = seen ? this.robotsAt(look ?? position).filter((other) => !seen.includes(other.at)) : [];
    return { at, look, hidden: hidden.map((other) => other.robot) };
  }

  outlineAt(position) {
    const [vertices, logArea, logDiameter] = this.outlines[this.moments.outline[position]];
    return { vertices, logArea, logDiameter };
  }

  /** A point's coordinates as fractions, to draw it by. */
  fractions(point) {
    return (this.#fractions[point] ??= this.points[point].slice(-2).map(parse));
  }

  /** The column by which events are spaced along an axis. */
  axis(inSeconds) {
    const { t } = this.moments;
    if (!inSeconds) return { valueAt: (position) => position, positionAt: Math.round };
    return { valueAt: (position) => t[position], positionAt: (value) => countUpTo(t, value) - 1 };
  }
}

/** A page shows one run. */
export const run = new Run();

const latest = (positions, position) => positions[countUpTo(positions, position) - 1];

function append(list, items) {
  for (const item of items) list.push(item);
}
