// The viewer: loads one run, and shows it.

import { redraw } from "./app.js";
import { player } from "./player.js";
import { run } from "./run.js";
import { load } from "./source.js";

load(() => {
  if (run.state === "running" && !player.isSteered) player.keepUp();
  redraw();
});
