// The parts of the page. It draws a frame whenever something has changed.

import { Address } from "./address.js";
import { Chart } from "./chart.js";
import { connectControls, showControls } from "./controls.js";
import { Eyes } from "./eyes.js";
import { introduce, showPosition, showStatus } from "./panels.js";
import { Plane } from "./plane.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { Story } from "./story.js";
import { element, setTheme } from "./surface.js";
import { Timeline } from "./timeline.js";

const LONGEST_FRAME_SECONDS = 0.15;

const address = new Address(redraw);
let parts = null;
let introduced = null;
let isFrameDue = false;
let animatedAt = null;

/** `lumiswarm play` has a `make`, which takes the parts and gives a function that draws its own. */
export const addition = { make: null };

export function redraw() {
  if (isFrameDue) return;
  isFrameDue = true;
  requestAnimationFrame(drawFrame);
}

function assemble() {
  const assembled = {
    plane: new Plane(redraw),
    timeline: new Timeline(redraw),
    chart: new Chart(redraw),
    story: new Story(redraw),
    eyes: new Eyes(),
  };
  connectControls(assembled, redraw);
  return { ...assembled, drawAdded: addition.make?.(assembled) };
}

function drawFrame(now) {
  isFrameDue = false;
  showStatus(run);
  if (!run.header) return;
  if (introduced !== run.header) introduce(run.header);
  introduced = run.header;
  parts ??= assemble();
  const seconds = animatedAt === null ? 1 / 60 : Math.min(LONGEST_FRAME_SECONDS, (now - animatedAt) / 1000);
  address.update();
  player.advance(seconds);
  showPosition(player);
  showControls(parts);
  parts.drawAdded?.();
  parts.eyes.draw();
  parts.story.draw(); // in the room that the other panels have left
  parts.timeline.draw();
  parts.chart.draw();
  const isAnimated = parts.plane.draw(seconds) || player.isPlaying;
  animatedAt = isAnimated ? now : null;
  if (isAnimated) redraw();
}

setTheme(matchMedia("(prefers-color-scheme: light)").matches);
new ResizeObserver(redraw).observe(element("window"));
addEventListener("resize", redraw);
element("lanes").addEventListener("scroll", redraw);
