// Buttons and keys. Each command is known by its button's id, if it has a button.

import { SPEEDS, player } from "./player.js";
import { run } from "./run.js";
import { element, setTheme, theme } from "./surface.js";

const KEYS = {
  " ": "play",
  ArrowLeft: "back",
  ArrowRight: "forward",
  "Shift ArrowLeft": "previous-round",
  "Shift ArrowRight": "next-round",
  ",": "robot-back",
  ".": "robot-forward",
  Home: "start",
  End: "live",
  v: "violation",
  "[": "slower",
  "]": "faster",
  ArrowUp: "previous-robot",
  ArrowDown: "next-robot",
  Escape: "nobody",
  "+": "zoom-in",
  "=": "zoom-in",
  "-": "zoom-out",
  f: "fit",
  t: "trails",
  s: "seconds",
  d: "theme",
  p: "present",
  b: "show-timeline",
  i: "show-panels",
  "?": "show-help",
};

const LOW_PIXELS = 520;
const PRESENTED_SCALE = 1.6;

const is = (state) => document.body.classList.contains(state);

function present(isOn) {
  document.body.classList.toggle("presenting", isOn);
  if (!document.fullscreenEnabled || isOn === Boolean(document.fullscreenElement)) return;
  // If the browser refuses, the page presents within its window.
  (isOn ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(() => {});
}

function commandsFor({ plane, timeline }) {
  const stepRobot = (direction) => player.selected !== null && player.jump(run.eventsOf[player.selected], direction);
  return {
    play: () => player.toggle(),
    back: () => player.seek(player.position - 1),
    forward: () => player.seek(player.position + 1),
    "previous-round": () => player.jump(run.rounds, -1),
    "next-round": () => player.jump(run.rounds, 1),
    "robot-back": () => stepRobot(-1),
    "robot-forward": () => stepRobot(1),
    start: () => player.seek(0),
    live: () => player.toEnd(),
    violation: () => run.ending.violation && player.seek(run.ending.violation.moment),
    slower: () => player.changeSpeed(-1),
    faster: () => player.changeSpeed(1),
    "previous-robot": () => player.selectNext(-1),
    "next-robot": () => player.selectNext(1),
    nobody: () => (is("presenting") && player.selected === null ? present(false) : (player.selected = null)),
    present: () => present(!is("presenting")),
    "show-timeline": () => document.body.classList.toggle("no-timeline"),
    "show-panels": () => document.body.classList.toggle("no-panels"),
    "zoom-in": () => plane.camera.zoomBy(1.5),
    "zoom-out": () => plane.camera.zoomBy(1 / 1.5),
    fit: () => (plane.camera.isFollowing = !plane.camera.isFollowing),
    trails: () => (plane.showsTrails = !plane.showsTrails),
    seconds: () => (player.inSeconds = !player.inSeconds),
    widen: () => timeline.zoomBy(1 / 2),
    narrow: () => timeline.zoomBy(2),
    theme: () => setTheme(!theme.isLight),
    "show-help": () => element("help").showModal(),
  };
}

function commandOf(event) {
  const { key, target } = event;
  const isTaken =
    element("help").open || target.matches("select, input:not([type=range])") || (key === " " && target.matches("button:focus-visible"));
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey) return undefined;
  return (event.shiftKey && KEYS[`Shift ${key}`]) || KEYS[key] || KEYS[key.toLowerCase()];
}

export function connectControls(parts, redraw) {
  const commands = commandsFor(parts);
  for (const [id, command] of Object.entries(commands)) {
    element(id)?.addEventListener("click", (event) => {
      if (event.detail) event.currentTarget.blur(); // or Space would press it again, and not play
      redraw(command());
    });
  }
  addEventListener("keydown", (event) => {
    const command = commands[commandOf(event)];
    if (!command) return;
    event.preventDefault();
    redraw(command());
  });
  addEventListener("fullscreenchange", () => redraw(present(Boolean(document.fullscreenElement))));
  document.body.classList.toggle("no-timeline", innerHeight < LOW_PIXELS);
  const onInput = (id, take) => element(id).addEventListener("input", ({ target }) => redraw(take(target.value)));
  onInput("scrub", (value) => player.seek(Number(value)));
  onInput("robot", (value) => (player.selected = value ? Number(value) : null));
  onInput("speed", (value) => player.changeSpeed(SPEEDS.indexOf(Number(value)) - SPEEDS.indexOf(player.speed)));
  element("speed").append(...SPEEDS.map((speed) => new Option(`× ${speed < 1 ? `1/${1 / speed}` : speed}`, speed)));
}

export function showControls({ plane }) {
  plane.scale = is("presenting") && innerHeight >= LOW_PIXELS && innerWidth > innerHeight ? PRESENTED_SCALE : 1;
  const pressed = {
    present: is("presenting"),
    "show-timeline": !is("no-timeline"),
    "show-panels": !is("no-panels"),
    play: player.isPlaying,
    live: player.isLive,
    seconds: player.inSeconds,
    trails: plane.showsTrails,
    fit: plane.camera.isFollowing,
  };
  for (const [id, isOn] of Object.entries(pressed)) element(id).setAttribute("aria-pressed", isOn);
  const values = { scrub: player.position, speed: player.speed, robot: player.selected ?? "" };
  element("scrub").max = run.last;
  for (const [id, value] of Object.entries(values)) {
    if (element(id).value !== `${value}`) element(id).value = value;
  }
  element("violation").hidden = !run.ending.violation;
  element("live").hidden = run.state !== "running";
}
