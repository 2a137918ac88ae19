// Clicks and drags in the plane. A drag only ever picks among exact points: the grid's crossings, the
// robots, and the places on a segment that Python has offered.

import { redraw } from "./app.js";
import { apart } from "./gestures.js";
import { drawArrow, drawLight } from "./marks.js";
import { isNear, within } from "./plane.js";
import { link } from "./play-link.js";
import { player } from "./player.js";
import { NOWHERE, run } from "./run.js";
import { circle, element, fill, stroke, theme, write } from "./surface.js";

const GRIP_PIXELS = 16;
const MAGNET_PIXELS = 11;

const nearestTo = (spot, places) => places.reduce((a, b) => (apart(b.spot, spot) < apart(a.spot, spot) ? b : a));

export class Mouse {
  /** The robot that is being dragged, and the place where it would land. */
  #drag = null;

  constructor(plane, panel, setup) {
    Object.assign(this, { plane, panel, setup, camera: plane.camera });
    element("plane").addEventListener("dblclick", ({ offsetX, offsetY }) => {
      const state = this.#gripped([offsetX / plane.scale, offsetY / plane.scale], () => true);
      if (state && !panel.isSettingUp && link.offers?.[state.robot].buttons.length) link.ask("step", { robot: state.robot, step: state.step });
    });
  }

  /** True if the tap was used up. */
  tap(spot) {
    if (!this.panel.isSettingUp || this.plane.robotsNear(spot, GRIP_PIXELS).length) return false;
    const [x, y] = this.camera.nearestCrossing(spot).written;
    this.camera.isFollowing = false; // or the plane would move under the hand
    player.selected = null;
    link.ask("place", { x, y, color: this.setup.color });
    return true;
  }

  grab(spot) {
    const { offers } = link;
    const { isSettingUp } = this.panel;
    const canMove = ({ robot }) => isSettingUp || offers?.[robot].isFree || offers?.[robot].places.length;
    const state = this.#gripped(spot, canMove);
    if (!state) return null;
    const { robot } = state;
    const isFree = isSettingUp || offers[robot].isFree;
    return {
      move: (to, stops) => {
        if (isSettingUp) this.camera.isFollowing = false;
        const place = isFree ? this.#anywhere(to, robot) : this.#onSegment(to, offers[robot]);
        this.#drag = { state, place, stops };
        redraw((player.selected = robot));
      },
      drop: (stops) => {
        const { request } = this.#drag.place;
        if (isFree) link.ask(isSettingUp ? "shift" : "pose", { robot, ...request });
        else link.ask("step", { robot, ...request, ...(stops && { step: "stop" }) });
      },
      cancel: () => redraw((this.#drag = null)),
    };
  }

  /** What each robot would do if it looked now, and the marks along the selected one's move. */
  drawBeneath(pen) {
    const { offers } = link;
    if (!offers) return;
    offers.forEach(({ deed }, robot) => {
      const state = run.robotAt(robot, player.position);
      const from = this.camera.toScreen(state.at);
      if (state.step !== "look" || !deed || deed.target === NOWHERE || !isNear(from)) return;
      const style = { gap: 12, width: 1, dash: [1.5, 4], alpha: 0.8 };
      drawArrow(pen, from, within(from, this.camera.toScreen(deed.target)), theme.quiet, style);
    });
    const offer = offers[player.selected];
    if (!offer?.places.length) return;
    let written = null;
    for (const { spot, name } of this.#placesOf(offer).filter((place) => isNear(place.spot))) {
      fill(pen, circle(spot, name ? 3.5 : 1.8), name ? theme.ink : theme.quiet);
      if (!name || this.#drag || (written && apart(written, spot) < 50) || this.plane.robotsNear(spot, 14).length) continue;
      write(pen, name, [spot[0], spot[1] - 14], theme.quiet, { size: 12, align: "center", halo: true });
      written = spot;
    }
  }

  drawAbove(pen) {
    const { width, height } = this.camera;
    if (!run.header.robots.length) {
      write(pen, "Click to place a robot", [width / 2, height / 2], theme.quiet, { size: 18, align: "center", halo: true });
    }
    if (!this.#drag) return;
    const { state, place, stops } = this.#drag;
    const { spot } = place;
    const from = this.camera.toScreen(state.at);
    stroke(pen, circle(spot, this.plane.radius + 7), theme.accent, { width: 2 });
    drawLight(pen, run.header.glyphs[state.color], spot, this.plane.radius);
    const [words, isRefused] = place.words[Number(stops)] ?? place.words[0];
    // Towards the wider side of the plane, and on the side of the segment that is free there.
    const isRightward = spot[0] < width / 2;
    const rises = (spot[0] - from[0]) * (spot[1] - from[1]) < 0;
    const isBelow = spot[1] < 44 || (spot[1] < height - 44 && rises === isRightward && Math.abs(spot[1] - from[1]) > 1);
    const style = { size: 13, weight: 600, halo: true, align: isRightward ? "left" : "right" };
    write(pen, words, [spot[0], spot[1] + (isBelow ? 30 : -30)], isRefused ? theme.bad : theme.ink, style);
  }

  /** Of a stack, the selected robot goes first. */
  #gripped(spot, isWanted) {
    const there = this.plane.robotsNear(spot, GRIP_PIXELS).filter(isWanted);
    return there.find(({ robot }) => robot === player.selected) ?? there.at(-1);
  }

  #anywhere(spot, robot) {
    const other = this.plane.robotsNear(spot, GRIP_PIXELS).find((state) => state.robot !== robot);
    if (other) {
      const words = [[`on ${run.header.robots[other.robot].name}`]];
      return { spot: this.camera.toScreen(other.at), words, request: { onto: other.robot } };
    }
    const crossing = this.camera.nearestCrossing(spot);
    const [x, y] = crossing.written;
    return { spot: crossing.spot, words: [[`(${x}, ${y})`]], request: { x, y } };
  }

  #onSegment(spot, offer) {
    const places = this.#placesOf(offer);
    const [plain, named] = [places, places.filter(({ name }) => name)].map((some) => nearestTo(spot, some));
    return apart(plain.spot, named.spot) < MAGNET_PIXELS ? named : plain;
  }

  #placesOf({ segment, places }) {
    const [from, to] = segment.map((point) => this.camera.toScreen(point));
    return places.map((place) => ({ ...place, spot: from.map((value, k) => value + (to[k] - value) * place.near) }));
  }
}
