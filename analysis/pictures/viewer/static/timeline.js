// A lane for each robot, over a window of events around the position.

import { onScrub, onWheel } from "./gestures.js";
import { drawCross, drawLight, drawThorns } from "./marks.js";
import { clamp, player } from "./player.js";
import { countUpTo, run } from "./run.js";
import { blank, circle, element, fill, polyline, reveal, shade, stroke, theme, write } from "./surface.js";
import { shortened } from "./words.js";

const NAMES_WIDTH = 46;
const END_WIDTH = 10;
const FEWEST_EVENTS = 8;
const MOST_EVENTS = 8000;
const ROUND_LABEL_LETTER = 6.5;
const ROOM_TO_PLAY = 16;
const TALLEST = 8000;

export class Timeline {
  #canvas = element("timeline");
  #first = 0;
  #span = 0;
  #spanFor = null;
  #laneHeight = 0;
  #shownRobot = null;

  constructor(redraw) {
    onScrub(this.#canvas, (at) => redraw(this.#point(at)));
    onWheel(this.#canvas, (factor) => redraw(this.zoomBy(factor)), (event) => event.ctrlKey || event.metaKey);
  }

  zoomBy(factor) {
    const before = Math.min(this.#span, run.last) || 1;
    this.#span = clamp(before / factor, FEWEST_EVENTS, MOST_EVENTS);
    const { position } = player;
    this.#first = Math.round(position - ((position - this.#first) * this.#span) / before);
  }

  get #last() {
    return Math.min(run.last, this.#first + Math.round(this.#span));
  }

  /** A game by hand begins with room to grow into. */
  #ends(valueAt) {
    const room = run.offers && !player.inSeconds ? ROOM_TO_PLAY : 0;
    return [valueAt(this.#first), Math.max(valueAt(this.#last), room)];
  }

  draw() {
    if (!this.#canvas.clientWidth || !run.header.robots.length) return;
    this.#layOut();
    const { pen, width, height } = blank(this.#canvas);
    const { valueAt } = run.axis(player.inSeconds);
    const [from, to] = this.#ends(valueAt);
    const scale = (width - NAMES_WIDTH - END_WIDTH) / (to - from || 1);
    const xOf = (position) => NAMES_WIDTH + (valueAt(clamp(position, this.#first, this.#last)) - from) * scale;

    const { scrollTop, clientHeight } = element("lanes");
    const end = Math.min(run.header.robots.length, (scrollTop + clientHeight) / this.#laneHeight);
    const hatch = hatching(pen);
    for (let robot = Math.floor(scrollTop / this.#laneHeight); robot < end; robot++) {
      this.#drawLane(pen, robot, xOf, hatch);
      this.#drawName(pen, robot, width);
    }
    const now = xOf(player.position);
    shade(pen, [now, 0, width - now, height], theme.card, 0.35);
    this.#drawLandmarks(pen, blank(element("ruler")).pen, xOf, height);
    shade(pen, [now - 1, 0, 2, height], theme.ink);
  }

  #layOut() {
    const { position, isPlaying, selected } = player;
    const count = run.header.robots.length;
    if (this.#spanFor !== count) this.#span = clamp((count * this.#canvas.clientWidth) / 70, 40, MOST_EVENTS);
    this.#spanFor = count;
    const span = Math.round(this.#span);
    // The window holds still while the position is in it, so that a drag has a fixed target.
    if (position < this.#first || position > this.#last) this.#first = position - (span >> 1);
    if (isPlaying) this.#first = Math.max(this.#first, position - Math.round(span * 0.7));
    this.#first = clamp(this.#first, 0, Math.max(0, run.last - span));

    const room = parseFloat(getComputedStyle(element("lanes")).maxHeight);
    this.#laneHeight = Math.min(clamp(Math.floor(room / count), 6, 30), TALLEST / count);
    this.#canvas.style.height = `${this.#laneHeight * count}px`;
    const top = selected * this.#laneHeight;
    if (selected !== null && selected !== this.#shownRobot) reveal(element("lanes"), top, top + 2 * this.#laneHeight);
    this.#shownRobot = selected;
  }

  #drawLane(pen, robot, xOf, hatch) {
    const height = this.#laneHeight;
    const [top, middle] = [robot * height, (robot + 0.5) * height];
    const own = run.eventsOf[robot];
    const events = own.slice(countUpTo(own, this.#first), countUpTo(own, this.#last));
    const edges = [this.#first, ...events, this.#last];
    const [fresh, stale] = [new Path2D(), new Path2D()];
    for (let k = 0; k + 1 < edges.length; k++) {
      const state = run.robotAt(robot, edges[k]);
      if (state.step === "crashed") break;
      const { hue } = run.header.glyphs[state.color];
      const [left, right] = [xOf(edges[k]), xOf(edges[k + 1])];
      const band = [left, top + 0.5, right - left, height - 1];
      shade(pen, band, hue, 0.2);
      if (state.held) shade(pen, band, hatch);
      if (state.step === "move") {
        shade(pen, [left, middle - height * 0.27, Math.max(1, right - left), height * 0.54], theme.ink);
      } else if (state.step === "compute") {
        const answer = run.answers.get(run.lastLook(robot, edges[k]));
        polyline([[left, middle], [right, middle]], run.moments.mark[answer] ? stale : fresh);
      }
    }
    const width = clamp(height / 8, 1, 2.5);
    stroke(pen, fresh, theme.quiet, { width });
    stroke(pen, stale, theme.bad, { width, dash: [2, 2] });
    const hasRoom = height >= 10 && events.length * 9 < this.#canvas.clientWidth;
    for (const position of events) this.#drawEvent(pen, position, [xOf(position), middle], hasRoom);
  }

  #drawEvent(pen, position, at, hasRoom) {
    const { kind, color, mark } = run.moments;
    const size = Math.min(this.#laneHeight * 0.3, 7);
    const glyph = run.header.glyphs[color[position]];
    const tick = (hue, reach) => shade(pen, [at[0] - 1, at[1] - reach, 2, 2 * reach], hue);
    if (kind[position] === "compute") {
      if (hasRoom) drawLight(pen, glyph, at, size);
      else tick(glyph.hue, size * 1.2);
      if (hasRoom && run.details.has(position)) stroke(pen, circle(at, size * 1.55), theme.ink);
    } else if (kind[position] === "pose") {
      if (hasRoom) drawLight(pen, glyph, at, size * 0.7);
      if (hasRoom) drawThorns(pen, at, size);
      else tick(theme.bad, size * 1.2);
    } else if (kind[position] === "look" && hasRoom) {
      fill(pen, circle(at, size * 0.6), theme.card);
      stroke(pen, circle(at, size * 0.6), theme.quiet, { width: 1.2 });
    } else if (kind[position] === "move" && mark[position] !== "arrived") {
      tick(mark[position] === "stopped" ? theme.bad : theme.card, size * 1.4);
    } else if (kind[position] === "crash") {
      drawCross(pen, at, size);
    } else if (kind[position] === "restart") {
      write(pen, "↺", at, theme.bad, { size: 14, align: "center", weight: 700 });
    }
  }

  #drawName(pen, robot, width) {
    const height = this.#laneHeight;
    const isSelected = robot === player.selected;
    if (isSelected) {
      const outline = new Path2D();
      outline.rect(0.5, robot * height + 0.5, width - END_WIDTH, height - 1);
      stroke(pen, outline, theme.accent);
    }
    if (robot % Math.ceil(11 / height)) return;
    const name = shortened(run.header.robots[robot].name, 7);
    write(pen, name, [4, Math.max(5, (robot + 0.5) * height)], isSelected ? theme.ink : theme.quiet);
  }

  /** Rounds, the loop and the violation: lines across the lanes, named on the ruler above. */
  #drawLandmarks(pen, ruler, xOf, height) {
    const { rounds, loopStart, last, ending } = run;
    const isShown = (position) => position >= this.#first && position <= this.#last;
    const across = (position) => polyline([[xOf(position), 0], [xOf(position), height]]);
    let freeFrom = 0;
    for (let round = countUpTo(rounds, this.#first - 1); rounds[round] <= this.#last; round++) {
      const x = xOf(rounds[round]);
      stroke(pen, across(rounds[round]), theme.quiet, { alpha: 0.45 });
      const label = `round ${round + 1}`;
      const end = x + ROUND_LABEL_LETTER * label.length;
      const meetsLoop = loopStart !== null && x < xOf(loopStart + 1) && end > xOf(loopStart + 1) - 16;
      if (x < freeFrom || end > xOf(last) - 6 || meetsLoop) continue;
      write(ruler, label, [x + 2, 11], theme.quiet);
      freeFrom = end + 10;
    }
    if (loopStart !== null && loopStart < this.#last) {
      const first = loopStart + 1;
      shade(ruler, [xOf(first), 17, xOf(last) - xOf(first), 2], theme.accent);
      if (isShown(first)) write(ruler, "↻", [xOf(first) - 3, 12], theme.accent, { size: 15, align: "right" });
    }
    if (ending.violation && isShown(ending.violation.moment)) {
      stroke(pen, across(ending.violation.moment), theme.bad, { width: 4 });
      drawCross(ruler, [xOf(ending.violation.moment), 11], 4);
    }
  }

  #point([x, y]) {
    if (x < NAMES_WIDTH - 4) {
      player.selected = clamp(Math.floor(y / this.#laneHeight), 0, run.header.robots.length - 1);
      return;
    }
    const { valueAt, positionAt } = run.axis(player.inSeconds);
    const share = (x - NAMES_WIDTH) / (this.#canvas.clientWidth - NAMES_WIDTH - END_WIDTH);
    const [from, to] = this.#ends(valueAt);
    player.seek(clamp(positionAt(from + (to - from) * share), this.#first, this.#last));
  }
}

function hatching(pen) {
  const tile = new OffscreenCanvas(5, 5);
  stroke(tile.getContext("2d"), polyline([[0, 5], [5, 0]]), theme.quiet, { alpha: 0.8 });
  return pen.createPattern(tile, "repeat");
}
