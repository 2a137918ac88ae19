// Which part of the plane is shown. The camera measures from an anchor, a point of the run, in units
// of 2^exponent, and changes both before floats would run out of digits.

import { inSteps, minus, timesPowerOfTen, toFloat } from "./exact.js";
import { run } from "./run.js";

// Room for a robot's name and the ring of a selected one.
const MARGINS = [44, 40];
const GRID_PIXELS = 26;
const GLIDE_SECONDS = 0.14;
const FARTHEST_GLIDE_BITS = 16;
const DRIFT_BITS = 8;

export class Camera {
  isFollowing = true;
  width = 1;
  height = 1;
  #anchor = null;
  #exponent = 0;
  #center = [0, 0];
  /** Pixels to a unit. */
  #zoom = 1;
  #places = new Map();
  #placesOf = null;

  toScreen(point) {
    return this.#onScreen(this.#place(point));
  }

  /** A length in the plane, given as a fraction, in pixels. */
  toPixels(length) {
    return toFloat(length, this.#exponent) * this.#zoom;
  }

  #onScreen([x, y]) {
    return [
      this.width / 2 + (x - this.#center[0]) * this.#zoom,
      this.height / 2 - (y - this.#center[1]) * this.#zoom,
    ];
  }

  /** Moves towards a view of these points, which are about 2^exponent apart. True until there. */
  follow(points, exponent, seconds) {
    const isFar =
      this.#anchor === null ||
      Math.abs(exponent - this.#exponent) > FARTHEST_GLIDE_BITS ||
      Math.hypot(...this.#place(points[0])) > 2 ** FARTHEST_GLIDE_BITS;
    if (isFar) this.#measureFrom(points[0], exponent);
    const { center, zoom } = this.#fitting(points, 2 ** (exponent - this.#exponent));
    const away = Math.hypot(center[0] - this.#center[0], center[1] - this.#center[1]) * zoom;
    const isThere = isFar || (away < 0.5 && Math.abs(Math.log(zoom / this.#zoom)) < 0.002);
    const share = isThere ? 1 : 1 - Math.exp(-seconds / GLIDE_SECONDS);
    const mix = (from, to) => (isThere ? to : from + (to - from) * share);
    this.#center = this.#center.map((value, k) => mix(value, center[k]));
    this.#zoom = 1 / mix(1 / this.#zoom, 1 / zoom);
    return !isThere;
  }

  pan(across, down) {
    this.isFollowing = false;
    this.#center = [this.#center[0] - across / this.#zoom, this.#center[1] + down / this.#zoom];
  }

  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const [across, down] = [x - this.width / 2, y - this.height / 2];
    this.pan(-across, -down);
    this.#zoom *= factor;
    this.pan(across, down);
  }

  /** Once the view has shrunk or grown a lot, anchors it at the nearest of these points. */
  keepPrecise(points) {
    const bits = Math.round(Math.log2(this.width / this.#zoom));
    if (Math.abs(bits) <= DRIFT_BITS || !points.length) return;
    const offset = (point) => this.#place(point).map((value, k) => this.#center[k] - value);
    const distance = (point) => Math.hypot(...offset(point));
    const nearest = points.reduce((one, other) => (distance(other) < distance(one) ? other : one));
    this.#center = offset(nearest).map((value) => value / 2 ** bits);
    this.#zoom *= 2 ** bits;
    this.#measureFrom(nearest, this.#exponent + bits);
  }

  /** Lines at the multiples of digit × 10^power: how far apart they are on screen, and one crossing. */
  grid() {
    const logPixel = this.#exponent * Math.log10(2) - Math.log10(this.#zoom);
    const power = Math.floor(logPixel + Math.log10(GRID_PIXELS));
    const unit = 10 ** (power - logPixel);
    const digit = [1, 2, 5].find((each) => each * unit >= GRID_PIXELS) ?? 10;
    const spacing = digit * unit;
    const [x, y] = this.#onScreen([0, 0]);
    const [across, up] = this.#anchor.map((part) => inSteps(part, digit, power));
    const crossing = [x - across.rest * spacing, y + up.rest * spacing];
    return { digit, power, spacing, crossing, steps: [across.whole, up.whole] };
  }

  /** The crossing of the grid that is nearest to a spot on the screen, with its exact coordinates. */
  nearestCrossing(spot) {
    const { digit, power, spacing, crossing, steps } = this.grid();
    const lines = spot.map((value, k) => Math.round((value - crossing[k]) / spacing));
    const written = [lines[0], -lines[1]].map((more, k) => timesPowerOfTen((steps[k] + BigInt(more)) * BigInt(digit), power));
    return { spot: lines.map((count, k) => crossing[k] + count * spacing), written };
  }

  #fitting(points, usualSize) {
    const places = points.map((point) => this.#place(point));
    const ranges = [0, 1].map((k) => {
      const values = places.map((place) => place[k]);
      return [Math.min(...values), Math.max(...values)];
    });
    const zooms = [this.width, this.height].map((pixels, k) => {
      const size = Math.max(ranges[k][1] - ranges[k][0], usualSize / 8);
      return Math.max(pixels - 2 * MARGINS[k], pixels / 2, 1) / size;
    });
    return { center: ranges.map(([low, high]) => (low + high) / 2), zoom: Math.min(...zooms) };
  }

  #measureFrom(anchor, exponent) {
    this.#anchor = run.fractions(anchor);
    this.#exponent = exponent;
    this.#places.clear();
  }

  #place(point) {
    if (this.#placesOf !== run.points) this.#places.clear();
    this.#placesOf = run.points;
    if (!this.#places.has(point)) {
      const anchor = this.#anchor;
      const offset = run.fractions(point).map((part, k) => minus(part, anchor[k]));
      this.#places.set(point, offset.map((part) => toFloat(part, this.#exponent)));
    }
    return this.#places.get(point);
  }
}
