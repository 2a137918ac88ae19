// Where the run comes from: the page itself if it was exported, else its server.

import { run } from "./run.js";

const LOST = "the server has gone; what had arrived is shown";

export async function load(onNews) {
  const embedded = document.getElementById("run").textContent;
  const page = Math.random().toString(36).slice(2);
  while (run.isGrowing) {
    let batch;
    try {
      batch = await (embedded ? unpack(embedded) : post({ page, waits: run.state !== "loading" }));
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

export async function post(request) {
  const options = { method: "POST", body: JSON.stringify({ has: run.cursor, ...request }) };
  return (await fetch(`act${location.search}`, options)).json();
}
