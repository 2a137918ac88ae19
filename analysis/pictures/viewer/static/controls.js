// Buttons and keys. A command has the id of its button, its keys, or both.

import { SPEEDS, player } from "./player.js";
import { run } from "./run.js";
import { element, setTheme, theme } from "./surface.js";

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
  const escape = () => (is("presenting") && player.selected === null ? present(false) : (player.selected = null));
  return [
    { id: "play", keys: [" "], act: () => player.toggle() },
    { id: "back", keys: ["ArrowLeft"], act: () => player.seek(player.position - 1) },
    { id: "forward", keys: ["ArrowRight"], act: () => player.seek(player.position + 1) },
    { id: "previous-round", keys: ["Shift ArrowLeft"], act: () => player.jump(run.rounds, -1) },
    { id: "next-round", keys: ["Shift ArrowRight"], act: () => player.jump(run.rounds, 1) },
    { keys: [","], act: () => stepRobot(-1) },
    { keys: ["."], act: () => stepRobot(1) },
    { keys: ["Home"], act: () => player.seek(0) },
    { id: "live", keys: ["End"], act: () => player.toEnd() },
    { id: "violation", keys: ["v"], act: () => run.ending.violation && player.seek(run.ending.violation.moment) },
    { keys: ["["], act: () => player.changeSpeed(-1) },
    { keys: ["]"], act: () => player.changeSpeed(1) },
    { keys: ["ArrowUp"], act: () => player.selectNext(-1) },
    { keys: ["ArrowDown"], act: () => player.selectNext(1) },
    { keys: ["Escape"], act: escape },
    { id: "present", keys: ["p"], act: () => present(!is("presenting")) },
    { id: "show-timeline", keys: ["b"], act: () => document.body.classList.toggle("no-timeline") },
    { id: "show-panels", keys: ["i"], act: () => document.body.classList.toggle("no-panels") },
    { id: "zoom-in", keys: ["+", "="], act: () => plane.camera.zoomBy(1.5) },
    { id: "zoom-out", keys: ["-"], act: () => plane.camera.zoomBy(1 / 1.5) },
    { id: "fit", keys: ["f"], act: () => (plane.camera.isFollowing = !plane.camera.isFollowing) },
    { id: "trails", keys: ["t"], act: () => (plane.showsTrails = !plane.showsTrails) },
    { id: "seconds", keys: ["s"], act: () => (player.inSeconds = !player.inSeconds) },
    { id: "widen", act: () => timeline.zoomBy(1 / 2) },
    { id: "narrow", act: () => timeline.zoomBy(2) },
    { id: "theme", keys: ["d"], act: () => setTheme(!theme.isLight) },
    { id: "show-help", keys: ["?"], act: () => element("help").showModal() },
  ];
}

/** Whether a key belongs to the control that has the focus. A drop-down keeps only those that work it. */
export function isTaken({ key, target, altKey }) {
  const takers = { " ": ", :is(button, summary):focus-visible", ArrowUp: ", select", ArrowDown: ", select" };
  return altKey || element("help").open || target.matches(`input:not([type=range])${takers[key] ?? ""}`);
}

function commandOf(event, commands) {
  const { key } = event;
  if (isTaken(event) || event.ctrlKey || event.metaKey) return undefined;
  const boundTo = (name) => commands.find(({ keys }) => keys?.includes(name));
  return (event.shiftKey && boundTo(`Shift ${key}`)) || boundTo(key) || boundTo(key.toLowerCase());
}

export function connectControls(parts, redraw) {
  const commands = commandsFor(parts);
  for (const { id, act } of commands.filter((command) => command.id)) {
    element(id).addEventListener("click", () => redraw(act()));
  }
  // After the mouse, Space must play, and not press the same thing again.
  addEventListener("click", ({ detail, target }) => detail && target.closest("button, summary, [type=checkbox]")?.blur());
  addEventListener("keydown", (event) => {
    const command = commandOf(event, commands);
    if (!command) return;
    event.preventDefault();
    redraw(command.act());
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
