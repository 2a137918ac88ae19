// The page of `lumiswarm play`. Every request goes to Python, which answers with what there is to show.

import { addition } from "./app.js";
import { Cast } from "./play-cast.js";
import { Mouse } from "./play-mouse.js";
import { link } from "./play-link.js";
import { Panel } from "./play-panel.js";
import { Setup } from "./play-setup.js";

document.body.classList.add("playing");
addition.make = ({ plane }) => {
  const panel = new Panel(plane);
  const setup = new Setup();
  const cast = new Cast();
  plane.mouse = new Mouse(plane, panel, setup);
  return () => {
    for (const part of [link, panel, setup, cast]) part.update();
    panel.showAnswer();
  };
};
link.ask("open").then(() => link.poll());
