// The hull's area and diameter over the whole run, each as a share of its largest value.

import { onScrub } from "./gestures.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { blank, element, fill, polyline, setText, shade, stroke, theme } from "./surface.js";
import { powerOfTen } from "./words.js";

const MOST_LINEAR_DECADES = 4;

export class Chart {
  #canvas = element("chart");

  constructor(redraw) {
    onScrub(this.#canvas, ([x]) => redraw(player.seek(this.#positionAt(x / this.#canvas.clientWidth))));
  }

  draw() {
    const { pen, width, height } = blank(this.#canvas);
    const samples = Array.from({ length: width + 1 }, (_, x) => run.outlineAt(this.#positionAt(x / (width || 1))));
    const [areas, diameters] = ["logArea", "logDiameter"].map((key) => samples.map((sample) => sample[key]));
    const { low, high } = rangeOf(diameters);
    const isLogarithmic = high - low > MOST_LINEAR_DECADES;
    const curve = (logs) => polyline(shares(logs, isLogarithmic).map((share, x) => [x, (height - 6) * (1 - share) + 4]));

    const under = curve(areas);
    under.lineTo(width, height - 2);
    under.lineTo(0, height - 2);
    fill(pen, under, theme.accent, 0.22);
    stroke(pen, curve(areas), theme.accent, { width: 1.5 });
    stroke(pen, curve(diameters), theme.ink, { width: 1.5 });

    const { valueAt } = run.axis(player.inSeconds);
    const xOf = (position) => ((width - 2) * valueAt(position)) / (valueAt(run.last) || 1);
    shade(pen, [xOf(player.position), 0, width, height], theme.card, 0.45);
    if (run.ending.violation) shade(pen, [xOf(run.ending.violation.moment), 0, 2, height], theme.bad);
    shade(pen, [xOf(player.position), 0, 2, height], theme.quiet);

    const now = run.outlineAt(player.position);
    setText("area", powerOfTen(now.logArea));
    setText("diameter", powerOfTen(now.logDiameter));
    setText("chart-scale", `over ${player.inSeconds ? "seconds" : "events"}${isLogarithmic ? ", log scale" : ""}`);
  }

  #positionAt(share) {
    const { valueAt, positionAt } = run.axis(player.inSeconds);
    return positionAt(share * valueAt(run.last));
  }
}

function rangeOf(logs) {
  const known = logs.filter((log) => log !== null);
  return { low: Math.min(...known), high: Math.max(...known) };
}

function shares(logs, isLogarithmic) {
  const { low, high } = rangeOf(logs);
  const share = (log) => (isLogarithmic ? (log - low + 1) / (high - low + 1) : 10 ** (log - high));
  return logs.map((log) => (log === null ? 0 : share(log)));
}
