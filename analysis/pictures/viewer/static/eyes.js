// Through a robot's eyes: the others as they were at its last Look, under the map of its frame.

import { ZERO, exponentOf, mapped, mappedWritten, minus, parse, pointText, toFloat } from "./exact.js";
import { apart } from "./gestures.js";
import { around, drawArrow, drawLight, drawUnlit } from "./marks.js";
import { player } from "./player.js";
import { NOWHERE, run } from "./run.js";
import { blank, circle, element, fill, polygon, stroke, tag, theme, write } from "./surface.js";
import { deeds, grouped } from "./words.js";

const LONGEST_CELL = 90;

export class Eyes {
  #listed = null;

  draw() {
    const { selected, position } = player;
    element("eyes-hint").hidden = selected !== null;
    element("eyes-body").hidden = selected === null;
    if (selected === null) return;
    const look = run.lastLook(selected, position);
    const sight = look === undefined ? null : this.#sight(selected, look);
    element("sight").hidden = element("seen").hidden = !sight;
    this.#listFacts(selected, sight);
    if (!sight) return;
    this.#drawSight(sight);
    if (this.#listed?.look !== look || this.#listed.header !== run.header) this.#listSeen(sight);
    this.#listed = { look, header: run.header };
  }

  #sight(robot, look) {
    const robots = run.robotsAt(look);
    const [self] = robots.splice(robot, 1);
    const { axes } = run.header.robots[robot];
    const colorsOf = (stack) => [...new Set(stack.map((state) => state.color))].sort((a, b) => a - b);
    const whole = () => [...Map.groupBy(robots, (state) => state.at)].map(([at, stack]) => ({ at, colors: colorsOf(stack) }));
    const seen = run.header.isSeenWhole ? { others: whole(), seesItself: true } : run.details.get(look);
    if (!seen) return null;
    return {
      look,
      self,
      answer: run.answers.get(look),
      ...seen,
      scaled: (length) => mapped(axes, [length, ZERO], [ZERO, ZERO]),
      local: (point) => mapped(axes, run.fractions(point), run.fractions(self.at)),
      localText: (point) => pointText(mappedWritten(axes, run.points[point], run.points[self.at])),
    };
  }

  #listFacts(robot, sight) {
    const { position } = player;
    const { line, note, mark } = run.moments;
    const { glyphs, robots, field } = run.header;
    const now = run.robotAt(robot, position);
    const facts = [];
    if (sight?.answer !== undefined) {
      const { answer } = sight;
      facts.push([answer > position ? "Will fire" : "Rule", note[answer] || "unnamed"]);
      facts.push(["Action", deeds(answer, (point) => `${sight.localText(point)} in its frame`)]);
      if (run.details.has(answer)) facts.push(["Coins", run.details.get(answer).coins.join(" ")]);
    }
    const isStale = sight && mark[sight.answer];
    const looked = sight ? `at line ${grouped(line[sight.look])}` : run.lastLook(robot, position) ? "not kept, in a run this long" : "not yet";
    facts.push(["Look", looked + (isStale ? ", stale by its Compute" : "")]);
    const { hidden, look } = run.outlook(robot, position);
    if (hidden.length) facts.push([look ? "Hidden" : "Hidden now", hidden.map((other) => robots[other].name).join(", ")]);
    if (sight?.ownCount) facts.push(["Own point", `${sight.ownCount} there`]);
    facts.push(["Frame", robots[robot].frame]);
    const doing = { crashed: ", crashed", byzantine: ", Byzantine" }[now.step] ?? (now.held ? ", held" : "");
    facts.push(["Now", `${glyphs[now.color].name} at ${pointText(run.points[now.at])}${doing}`]);
    if (field) facts.push(["c", `2cos(2π/${field})`]);
    // Left alone when nothing has changed, so that text stays selected for copying.
    if (element("facts").textContent === facts.flat().join("")) return;
    element("facts").replaceChildren(...facts.flatMap(([name, text]) => [tag("dt", name), tag("dd", text)]));
  }

  #listSeen({ others, localText }) {
    const { points, header } = run;
    const rows = others.map(({ at, colors, count }) => {
      const names = (colors.map((color) => header.glyphs[color].name).join(" ") || "unlit") + (count ? ` ×${count}` : "");
      return tag("tr", ...[names, localText(at), pointText(points[at])].map(cell));
    });
    element("seen").tBodies[0].replaceChildren(...rows);
  }

  #drawSight({ look, self, answer, others, seesItself, local, scaled }) {
    const { glyphs } = run.header;
    const { pen, width, height } = blank(element("sight"));
    const target = answer === undefined ? NOWHERE : run.moments.target[answer];
    const { isSeenWhole, visibility } = run.header;
    const vertices = isSeenWhole ? run.outlineAt(look).vertices : [self.at, ...others.map(({ at }) => at)];
    const [x, y] = scaled(visibility ? parse(visibility) : ZERO);
    const rim = [[x, y], [minus(ZERO, y), x], [minus(ZERO, x), minus(ZERO, y)], [y, minus(ZERO, x)]];
    const spotOfVector = fitted([...(target === NOWHERE ? vertices : [...vertices, target]).map(local), ...rim], width, height);
    const spotOf = (point) => spotOfVector(local(point));
    const origin = spotOf(self.at);

    drawArrow(pen, [0, origin[1]], [width - 4, origin[1]], theme.quiet, { width: 1, alpha: 0.6 });
    drawArrow(pen, [origin[0], height], [origin[0], 4], theme.quiet, { width: 1, alpha: 0.6 });
    write(pen, "x", [width - 12, origin[1] + 11], theme.quiet);
    write(pen, "y", [origin[0] + 8, 9], theme.quiet);
    const area = isSeenWhole ? polygon(vertices.map(spotOf)) : circle(origin, apart(origin, spotOfVector([x, y])));
    fill(pen, area, theme.accent, 0.08);
    stroke(pen, area, theme.accent, { alpha: 0.6, dash: isSeenWhole ? [] : [6, 4] });
    if (target !== NOWHERE) drawArrow(pen, origin, spotOf(target), theme.ink, { gap: 6, width: 1.5 });

    const radius = others.length > 40 ? 3.5 : 5.5;
    for (const { at, colors, count } of others) {
      if (at !== self.at) drawNested(pen, glyphs, colors, spotOf(at), radius);
      if (count) write(pen, `×${count}`, around(spotOf(at), 13, -0.7), theme.ink, { weight: 700 });
    }
    const here = others.find(({ at }) => at === self.at)?.colors ?? [];
    const reach = drawNested(pen, glyphs, seesItself ? [self.color, ...here] : here, origin, 5.5);
    stroke(pen, circle(origin, reach + 5.5), theme.ink, { width: 1.5 });
  }
}

/** The lights of one point, each around the last, so that none leaves the point. Returns the outer radius. */
function drawNested(pen, glyphs, colors, at, radius) {
  if (!colors.length) drawUnlit(pen, at, radius);
  const growth = Math.min(1.1, 3 / colors.length) * radius;
  const radii = colors.map((_, k) => radius + k * growth);
  for (let k = colors.length - 1; k >= 0; k--) drawLight(pen, glyphs[colors[k]], at, radii[k]);
  return radii.at(-1) ?? radius;
}

// A box that scrolls is slow to lay out, so only long coordinates get one.
const cell = (text) => tag("td", text.length > LONGEST_CELL ? tag("div", text) : text);

/** Where on a canvas a vector goes, if these are just to fit. */
function fitted(vectors, width, height) {
  const exponent = Math.max(...vectors.flat().map(exponentOf));
  const [[left, right], [bottom, top]] = [0, 1].map((k) => {
    const values = vectors.map((vector) => toFloat(vector[k], exponent));
    return [Math.min(...values), Math.max(...values)];
  });
  const zoom = Math.min((width - 70) / (right - left || 1e-9), (height - 48) / (top - bottom || 1e-9));
  return (vector) => {
    const [x, y] = vector.map((part) => toFloat(part, exponent));
    return [width / 2 + (x - (left + right) / 2) * zoom, height / 2 - (y - (bottom + top) / 2) * zoom];
  };
}
