// Where the run comes from: the page itself if it was exported, else its server.

import { run } from "./run.js";

const LOST = "the server has gone; what had arrived is shown";

export async function load(onNews) {
  const embedded = document.getElementById("run").textContent;
  const page = Math.random().toString(36).slice(2);
  while (run.isGrowing) {
    let batch;
    try {
      batch = await (embedded ? unpack(embedded) : ask(page));
    } catch {
      batch = { state: "complete", ending: { warning: embedded ? "this file is damaged" : LOST } };
    }
    run.add(batch);
    onNews();
  }
}

function unpack(base64) {
  const packed = atob(base64);
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function ask(page) {
  const secret = new URLSearchParams(location.search).get("secret");
  const query = new URLSearchParams({ secret, page, ...run.cursor });
  if (run.state !== "loading") query.set("wait", "1");
  return (await fetch(`events?${query}`)).json();
}
