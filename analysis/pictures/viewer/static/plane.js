// The plane: hull, trails, arrows and robots.

import { Camera } from "./camera.js";
import { parse } from "./exact.js";
import { apart, onPanAndZoom } from "./gestures.js";
import {
  around, drawArrow, drawCross, drawGlow, drawLight, drawPause, drawPendingColor, drawStack, drawThorns, stackRadius,
} from "./marks.js";
import { player } from "./player.js";
import { NOWHERE, countUpTo, run } from "./run.js";
import { blank, circle, element, fill, polygon, polyline, stroke, theme, write } from "./surface.js";
import { powerOfTen, shortened } from "./words.js";

const TRAIL_MOVES = 16;
const GLIDE_SECONDS = 0.2;
const MOST_NAMED = 24;
const MOST_NAMED_TOGETHER = 3;
const REACH_PIXELS = 26;
const FAR_PIXELS = 20000;
const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");

export class Plane {
  camera = new Camera();
  showsTrails = true;
  /** How much larger than usual everything is drawn. */
  scale = 1;
  /** In play: what takes clicks and drags first, and draws beneath and above the robots. */
  mouse = null;
  #canvas = element("plane");
  #header = null;
  #robots = [];
  /** Robot → the point that it has just left, and how much of the way has been drawn. */
  #glides = new Map();

  constructor(redraw) {
    onPanAndZoom(this.#canvas, {
      scale: () => this.scale,
      grab: (at) => this.mouse?.grab(at),
      tap: (at) => redraw(this.mouse?.tap(at) || this.#select(at)),
      pan: (across, down) => redraw(this.camera.pan(across, down)),
      zoom: (factor, at) => redraw(this.camera.zoomBy(factor, at)),
    });
  }

  get radius() {
    return run.header.robots.length > 40 ? 5 : 9;
  }

  /** True while something is still gliding. */
  draw(seconds) {
    const { camera } = this;
    const { pen, width, height } = blank(this.#canvas, this.scale);
    const elapsed = prefersStillness.matches ? Infinity : seconds;
    Object.assign(camera, { width: width || 1, height: height || 1 });
    this.#moveRobots(run.robotsAt(player.position), elapsed);
    const isTravelling = camera.isFollowing && this.#follow(elapsed);
    camera.keepPrecise(this.#robots.map((state) => state.at));

    const stacks = Map.groupBy(this.#robots, ({ robot, at }) => (this.#glides.has(robot) ? -1 - robot : at));
    this.#drawGrid(pen);
    const outlook = player.selected === null ? null : run.outlook(player.selected, player.position);
    this.#drawRanges(pen, outlook);
    this.#drawHull(pen);
    if (this.showsTrails) this.#drawTrails(pen);
    this.mouse?.drawBeneath(pen);
    this.#drawArrows(pen, stacks);
    const hasSelected = (stack) => stack.some((state) => state.robot === player.selected);
    const selectedLast = [...stacks.values()].sort((one, other) => hasSelected(one) - hasSelected(other));
    for (const stack of selectedLast) this.#drawRobots(pen, stack);
    const hidden = new Set(outlook?.hidden);
    for (const stack of selectedLast) if (stack.every(({ robot }) => hidden.has(robot))) this.#veil(pen, stack);
    this.mouse?.drawAbove(pen);
    return isTravelling || this.#glides.size > 0;
  }

  /** The robots on the occupied point nearest to this spot, if one is within reach. */
  robotsNear(at, reach = REACH_PIXELS) {
    const distance = (state) => apart(this.#spotOf(state), at);
    const [nearest] = this.#robots.filter((state) => distance(state) < reach).sort((a, b) => distance(a) - distance(b));
    return this.#robots.filter((state) => state.at === nearest?.at);
  }

  #moveRobots(robots, seconds) {
    if (this.#header !== run.header) {
      this.#glides.clear();
      this.#robots = [];
    }
    this.#header = run.header;
    for (const [robot, glide] of this.#glides) {
      glide.share += seconds / GLIDE_SECONDS;
      if (glide.share >= 1) this.#glides.delete(robot);
    }
    for (const { robot, at } of this.#robots) {
      if (at === robots[robot].at) continue;
      // A paused picture shows only where robots really are.
      if (player.isPlaying && seconds < GLIDE_SECONDS) this.#glides.set(robot, { from: at, share: 0 });
      else this.#glides.delete(robot);
    }
    this.#robots = robots;
  }

  /** The view holds still for a round, so that the swarm is seen to shrink within it. */
  #follow(seconds) {
    const { position } = player;
    let round = countUpTo(run.rounds, position) - 1;
    while (round >= 0 && run.outlineAt(run.rounds[round]).logDiameter === null) round--;
    const [before, now] = [run.outlineAt(run.rounds[round] ?? 0), run.outlineAt(position)];
    const targets = this.#robots
      .map((state) => (run.pending(state, position) ?? state).target)
      .filter((point) => point !== NOWHERE);
    const exponent = Math.round((before.logDiameter ?? now.logDiameter ?? 0) * Math.log2(10));
    return this.camera.follow([...now.vertices, ...before.vertices, ...targets], exponent, seconds);
  }

  #spotOf({ robot, at }) {
    const to = this.camera.toScreen(at);
    const glide = this.#glides.get(robot);
    if (!glide) return to;
    const rest = (1 - glide.share) ** 2;
    return this.camera.toScreen(glide.from).map((from, k) => to[k] + (from - to[k]) * rest);
  }

  #drawGrid(pen) {
    const { width, height } = this.camera;
    const { digit, power, spacing, crossing } = this.camera.grid();
    const lines = new Path2D();
    for (let x = crossing[0] % spacing; x < width; x += spacing) polyline([[x, 0], [x, height]], lines);
    for (let y = crossing[1] % spacing; y < height; y += spacing) polyline([[0, y], [width, y]], lines);
    stroke(pen, lines, theme.edge, { alpha: 0.45 });
    const [right, y] = [width - 10, height - 7];
    stroke(pen, polyline([[right - spacing, y - 4], [right - spacing, y], [right, y], [right, y - 4]]), theme.quiet);
    write(pen, powerOfTen(power + Math.log10(digit)), [right - spacing - 5, y - 3], theme.quiet, { align: "right" });
  }

  /** The selected robot's, as it was at its Look. With none selected, everybody's, faintly. */
  #drawRanges(pen, outlook) {
    const { header, moments } = run;
    const reach = header.visibility ? this.camera.toPixels(parse(header.visibility)) : Infinity;
    if (reach > FAR_PIXELS) return;
    if (!outlook) {
      const spots = this.#robots.length <= MOST_NAMED ? this.#robots.map((state) => this.#spotOf(state)) : [];
      for (const at of spots.filter(isNear)) stroke(pen, circle(at, reach), theme.quiet, { dash: [2, 5], alpha: 0.35 });
      return;
    }
    const at = this.camera.toScreen(outlook.at);
    if (!isNear(at)) return;
    fill(pen, circle(at, reach), theme.ink, 0.05);
    stroke(pen, circle(at, reach), theme.ink, { dash: [6, 4], alpha: 0.6 });
    const when = outlook.look === undefined ? "" : ` at line ${moments.line[outlook.look]}`;
    const inward = Math.atan2(this.camera.height / 2 - at[1], this.camera.width / 2 - at[0]);
    write(pen, `range${when}`, around(at, reach, inward + 0.5), theme.quiet, { align: "center", halo: true });
  }

  #veil(pen, stack) {
    const at = this.#spotOf(stack[0]);
    if (!isNear(at)) return;
    const radius = stackRadius(stack.length, this.radius);
    fill(pen, circle(at, radius * 1.5), theme.card, 0.72);
    if (this.#robots.length > MOST_NAMED || !this.#standsClear(stack[0])) return;
    write(pen, "hidden", [at[0], at[1] - radius - 13], theme.quiet, { align: "center", halo: true });
  }

  #drawHull(pen) {
    if (!this.#robots.length) return;
    const { vertices } = run.outlineAt(player.position);
    const hull = polygon(vertices.map((point) => this.camera.toScreen(point)));
    fill(pen, hull, theme.accent, 0.08);
    stroke(pen, hull, theme.accent, { width: 1.5, alpha: 0.65 });
  }

  #drawTrails(pen) {
    const { camera } = this;
    const { at, color } = run.moments;
    for (const state of this.#robots) {
      const moves = run.movesOf[state.robot];
      const made = countUpTo(moves, player.position);
      const isSelected = state.robot === player.selected;
      let near = this.#spotOf(state);
      for (let age = 0; age < Math.min(made, TRAIL_MOVES) && isNear(near); age++) {
        const move = made - 1 - age;
        const from = camera.toScreen(move ? at[moves[move - 1]] : run.header.robots[state.robot].start.at);
        const { hue } = run.header.glyphs[color[moves[move]]];
        const alpha = (isSelected ? 0.9 : 0.34) * (1 - age / TRAIL_MOVES);
        const style = { width: isSelected ? 2 : 1.25, alpha };
        stroke(pen, polyline([near, within(near, from)]), isSelected ? theme.ink : hue, style);
        near = from;
      }
    }
  }

  #drawArrows(pen, stacks) {
    const drawn = new Set();
    for (const state of this.#robots) {
      const pending = run.pending(state, player.position);
      const { target, color } = pending ?? state;
      const [from, key] = [this.#spotOf(state), `${state.at} ${target} ${state.step}`];
      if (target === NOWHERE || drawn.has(key) || !isNear(from)) continue;
      drawn.add(key);
      const gap = stacks.has(target) ? stackRadius(stacks.get(target).length, this.radius) + 4 : 0;
      const style = pending ? { gap, width: 1.5, dash: [5, 5], alpha: 0.75 } : { gap, width: this.radius / 4 };
      drawArrow(pen, from, within(from, this.camera.toScreen(target)), run.header.glyphs[color].hue, style);
    }
  }

  #drawRobots(pen, stack) {
    const { glyphs, robots } = run.header;
    const at = this.#spotOf(stack[0]);
    if (!isNear(at)) return;
    const radius = stackRadius(stack.length, this.radius);
    drawGlow(pen, glyphs[stack[0].color].hue, at, radius * 2.8);
    if (stack.length > 1) drawStack(pen, glyphs, stack.map((state) => state.color), at, radius);
    else drawLight(pen, glyphs[stack[0].color], at, radius);

    const coming = new Set();
    for (const state of stack) {
      const pending = run.pending(state, player.position);
      if (pending && pending.color !== state.color) coming.add(pending.color);
    }
    [...coming].forEach((color, k) => drawPendingColor(pen, glyphs[color], at, radius * 1.5 + 2 + 4 * k));
    if (stack.some((state) => state.step === "crashed")) drawCross(pen, at, radius * 0.9);
    if (stack.some((state) => state.step === "byzantine")) drawThorns(pen, at, radius * 1.4 + 2);
    if (stack.some((state) => state.held)) drawPause(pen, around(at, radius + 12, -2.4), robots.length <= MOST_NAMED);
    const { coins } = run.details.get(player.position) ?? {};
    if (coins && stack.some(({ robot }) => robot === run.moments.robot[player.position])) {
      const style = { size: 12, weight: 600, align: "center", halo: true };
      write(pen, shortened(`coins ${coins.join(" ")}`, 20), [at[0], at[1] - radius - 20], theme.ink, style);
    }

    const selected = stack.find((state) => state.robot === player.selected);
    if (selected) stroke(pen, circle(at, radius + 11), theme.ink, { width: 1.5 });
    const isNamed = robots.length <= MOST_NAMED && stack.length <= MOST_NAMED_TOGETHER && this.#standsClear(stack[0]);
    const names = (isNamed ? stack : selected ? [selected] : []).map(({ robot }) => shortened(robots[robot].name, 16));
    const style = { size: 12, align: "center", weight: selected ? 700 : 400, halo: true };
    write(pen, names.join(" "), [at[0], at[1] + radius + (selected ? 21 : 16)], selected ? theme.ink : theme.quiet, style);
  }

  #standsClear(state) {
    const at = this.#spotOf(state);
    return this.#robots.every((other) => other.at === state.at || apart(this.#spotOf(other), at) > REACH_PIXELS);
  }

  /** Tapping a stack again and again goes through its robots. */
  #select(at) {
    const there = this.robotsNear(at).map((state) => state.robot);
    player.selected = there[(there.indexOf(player.selected) + 1) % there.length] ?? null;
  }
}

export const isNear = ([x, y]) => Math.hypot(x, y) < FAR_PIXELS;

/** `to`, or a point on the way there if it is too far off for a canvas. */
export function within(from, to) {
  return isNear(to) ? to : around(from, 2 * FAR_PIXELS, Math.atan2(to[1] - from[1], to[0] - from[0]));
}
