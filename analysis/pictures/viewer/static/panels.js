// The parts of the page that are text: what the run is, how it came out, and where it stands.

import { drawLight } from "./marks.js";
import { countUpTo, run } from "./run.js";
import { blank, element, setText, tag } from "./surface.js";
import { caption, grouped, shortened } from "./words.js";

export function introduce(header) {
  const { algorithm, adversary, robots, model, delta, seed, glyphs } = header;
  const swarm = `${grouped(robots.length)} robot${robots.length === 1 ? "" : "s"}`;
  const moves = delta === null ? "rigid moves" : delta && `δ\u00a0=\u00a0${shortened(delta, 20)}`;
  document.title = `${algorithm} · lumiswarm`;
  setText("algorithm", algorithm);
  setText("about", [swarm, `adversary ${adversary}`, ...model, moves, `seed\u00a0${seed}`].filter(Boolean).join(" · "));
  element("lights").replaceChildren(...glyphs.map(({ name }) => tag("li", tag("canvas"), tag("span", name), tag("b"))));
  element("robot").replaceChildren(new Option("nobody", ""), ...robots.map(({ name }, robot) => new Option(name, robot)));
}

export function showStatus({ isGrowing, state, ending }) {
  const { verdict, reason, standing, violation, warning } = ending;
  setText("status", isGrowing ? state : (verdict ?? "incomplete"));
  element("status").className = standing ?? "";
  showIfAny("warning", warning && warning[0].toUpperCase() + warning.slice(1));
  showIfAny("reason", violation ? located(violation) : reason);
  element("reason").className = standing ?? "";
}

// A loop's reason names the line at which it begins.
const located = ({ line, reason }) => (/: from line \d/.test(reason) ? reason : `Line ${grouped(line)}: ${reason}`);

export function showPosition({ position, lap }) {
  const { line, t, stage } = run.moments;
  const [title, detail] = run.stages[stage[position]];
  const round = countUpTo(run.rounds, position);
  setText("stage-title", title);
  element("stage-title").classList.toggle("long", title.length > 18);
  setText("stage-detail", detail);
  setText("round", round ? `round ${grouped(round)} of ${grouped(run.rounds.length)}` : "before the first round");
  setText("caption", caption(position));
  setText("position", `line ${grouped(line[position])} of ${grouped(line.at(-1))} · ${t[position].toFixed(3)} s`);
  const from = run.loopStart !== null && `from line ${grouped(line[run.loopStart] + 1)}`;
  const isBefore = position < run.loopStart || (position === run.loopStart && lap === 1);
  showIfAny("loop", from && (isBefore ? `Before the loop ${from}` : `↻ Loop ${from}, lap ${lap}`));
  showLights(position);
}

function showLights(position) {
  const counts = run.header.glyphs.map(() => 0);
  for (const { color } of run.robotsAt(position)) counts[color] += 1;
  const items = [...element("lights").children];
  items.forEach((item, color) => drawLight(blank(item.firstChild).pen, run.header.glyphs[color], [10, 10], 6));
  items.forEach((item, color) => {
    item.classList.toggle("unlit", !counts[color]);
    item.lastChild.textContent = counts[color];
  });
}

function showIfAny(id, text) {
  element(id).hidden = !text;
  setText(id, text || "");
}
