// Numbers and events as text.

import { pointText, toFloat } from "./exact.js";
import { NOWHERE, run } from "./run.js";

const LONGEST_POINT = 32;

export const grouped = (number) => number.toLocaleString("en-US");
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** 10^log to three digits, also beyond the range of a float. Null stands for zero. */
export function powerOfTen(log) {
  if (log === null) return "0";
  if (log >= -3 && log < 6) return grouped(Number((10 ** log).toPrecision(3)));
  const power = Math.floor(log + 1e-9);
  return `${Number((10 ** (log - power)).toPrecision(3))}e${power}`;
}

const MOVES = { passing: "is passing", arrived: "arrives at", stopped: "is stopped at" };
const PLAIN = {
  restart: "is restarted",
  crash: "crashes for good",
  hold: "is held by the adversary",
  release: "is released",
};

/** What the Compute at this position did. */
export function deeds(position, textOf) {
  const robot = run.moments.robot[position];
  const [before, after] = [run.robotAt(robot, position - 1), run.robotAt(robot, position)];
  const parts = [];
  if (after.color !== before.color) parts.push(`turns ${run.header.glyphs[after.color].name}`);
  if (after.target !== NOWHERE) parts.push(`heads for ${textOf(after.target)}`);
  return parts.join(" and ") || "does nothing";
}

function briefly(point) {
  const exact = pointText(run.points[point]);
  if (exact.length <= LONGEST_POINT) return exact;
  return `about (${run.fractions(point).map((part) => Number(toFloat(part, 0).toPrecision(6))).join(", ")})`;
}

/** Where they are, if that is one point. */
function meeting(position) {
  const all = run.robotsAt(position);
  const correct = all.filter(({ step }) => step !== "crashed" && step !== "byzantine");
  const met = [all, correct].find((some) => new Set(some.map(({ at }) => at)).size === 1);
  return met ? `, with the ${met === all ? "" : "correct "}robots at ${briefly(met[0].at)}` : "";
}

export function caption(position) {
  const [kind, robot, note, mark, at] = ["kind", "robot", "note", "mark", "at"].map(
    (field) => run.moments[field][position],
  );
  const name = run.header.robots[robot]?.name;
  const { coins } = run.details.get(position) ?? {};
  switch (kind) {
    case "start":
      return "The start";
    case "end":
      return `The end: ${note}${meeting(position)}`;
    case "attach":
      return `The adversary ${note} attaches`;
    case "detach":
      return "The adversary detaches";
    case "look":
      return `${name} looks${mark ? " while another is mid-move" : ""}`;
    case "compute":
      return `${name}${mark ? ", on a stale Look," : ""} ${deeds(position, briefly)}${note && ` [${note}]`}${coins ? `, by the coins ${coins.join(" ")}` : ""}`;
    case "pose":
      return `${name}, Byzantine, shows ${run.header.glyphs[run.moments.color[position]].name} at ${briefly(at)}`;
    case "move":
      return `${name} ${MOVES[mark]} ${briefly(at)}`;
    default:
      return `${name} ${PLAIN[kind]}`;
  }
}
