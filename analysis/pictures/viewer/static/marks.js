// The marks that stand for robots: lights, stacks and arrows.

import { TAU, circle, fill, polygon, polyline, shade, stroke, theme, write } from "./surface.js";

const ON_LIGHT = "#0b1020";

export const around = ([x, y], radius, angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];

const shapeOf = (glyph, [x, y], radius) => polygon(glyph.corners.map(([across, up]) => [x + across * radius, y - up * radius]));

export function drawLight(pen, glyph, at, radius) {
  const path = shapeOf(glyph, at, radius);
  stroke(pen, path, theme.isLight ? theme.ink : theme.card, { width: radius > 5 ? 2 : 1 });
  fill(pen, path, glyph.hue);
  const isSingle = glyph.dots === 1;
  for (let dot = 0; dot < glyph.dots; dot++) {
    const center = around(at, isSingle ? 0 : radius * 0.42, (TAU * dot) / glyph.dots);
    fill(pen, circle(center, radius * (isSingle ? 0.38 : 0.22)), ON_LIGHT);
  }
}

export function drawGlow(pen, hue, at, radius) {
  const glow = pen.createRadialGradient(...at, 0, ...at, radius);
  glow.addColorStop(0, hue + (theme.isLight ? "44" : "77"));
  glow.addColorStop(1, `${hue}00`);
  fill(pen, circle(at, radius), glow);
}

export const stackRadius = (count, radius) => (count > 1 ? radius + 3 : radius);

/** Several robots on one point are one mark, with a slice of each light, and their number as text. */
export function drawStack(pen, glyphs, colors, at, radius) {
  const lights = [...new Set(colors)].sort((one, other) => one - other);
  const sweep = TAU / lights.length;
  lights.forEach((color, k) => {
    const slice = circle(at, 2 * radius, TAU / 4 + k * sweep, TAU / 4 + (k + 1) * sweep);
    if (lights.length > 1) slice.lineTo(...at);
    pen.save();
    pen.clip(slice);
    drawLight(pen, glyphs[color], at, radius);
    pen.restore();
  });
  write(pen, `×${colors.length}`, around(at, radius + 7, -0.7), theme.ink, { size: 12, weight: 700, halo: true });
}

/** The outline of the light to come, around the robot. */
export function drawPendingColor(pen, glyph, at, radius) {
  stroke(pen, shapeOf(glyph, at, radius), glyph.hue, { width: 1.5, dash: [4, 3] });
}

/** For a robot whose light the one who looks cannot see. */
export function drawUnlit(pen, at, radius) {
  fill(pen, circle(at, radius), theme.card);
  stroke(pen, circle(at, radius), theme.quiet, { width: 1.5 });
}

/** Around a Byzantine robot. */
export function drawThorns(pen, at, radius) {
  const path = polygon(Array.from({ length: 24 }, (_, k) => around(at, radius + (k % 2 ? 0 : 4), (TAU * k) / 24)));
  stroke(pen, path, theme.bad, { width: 1.5 });
}

/** Beside a robot that is held. */
export function drawPause(pen, [x, y], hasRoom) {
  for (const left of [x - 4, x + 1]) shade(pen, [left, y - 5, 3, 10], theme.warn);
  if (hasRoom) write(pen, "held", [x - 8, y], theme.warn, { size: 12, align: "right", halo: true });
}

export function drawCross(pen, [x, y], size) {
  const path = polyline([[x - size, y - size], [x + size, y + size]]);
  stroke(pen, polyline([[x - size, y + size], [x + size, y - size]], path), theme.bad, { width: 2.5 });
}

/** It stops `gap` short of `to`, to leave room for whoever stands there. */
export function drawArrow(pen, from, to, color, { gap = 0, width = 2, dash = [], alpha = 1 } = {}) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  if (length < gap + 4) return;
  const back = Math.atan2(from[1] - to[1], from[0] - to[0]);
  const tip = around(to, gap, back);
  const head = 5 + 2.5 * width;
  stroke(pen, polyline([from, around(tip, head * 0.8, back)]), color, { width, dash, alpha });
  fill(pen, polyline([tip, around(tip, head, back + 0.4), around(tip, head, back - 0.4)]), color, alpha);
}
