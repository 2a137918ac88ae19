// Mouse, pen and fingers, as taps, drags and zooms.

const TAP_PIXELS = 5;

const spot = (event, scale = 1) => [event.offsetX / scale, event.offsetY / scale];
export const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

export function onWheel(canvas, zoom, isMeant = () => true) {
  canvas.addEventListener("wheel", (event) => {
    if (!isMeant(event)) return;
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event);
  });
}

/** `grab` may answer a press with something to drag, which has `move`, `drop` and `cancel`. */
export function onPanAndZoom(canvas, { scale, grab, tap, pan, zoom }) {
  const pointers = new Map();
  let tapAt = null;
  let held = null;
  const letGo = () => {
    held?.cancel();
    held = null;
  };
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, spot(event, scale()));
    tapAt = pointers.size === 1 ? spot(event, scale()) : null;
    letGo();
    held = tapAt && grab(tapAt);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), spot(event, scale())];
    if (!before || (tapAt && apart(tapAt, now) < TAP_PIXELS)) return;
    tapAt = null;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((each) => each !== now);
    if (held) held.move(now, event.shiftKey);
    else if (!other) pan(now[0] - before[0], now[1] - before[1]);
    else zoom((apart(now, other) || 1) / (apart(before, other) || 1), other);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (tapAt) tap(tapAt);
    else held?.drop(event.shiftKey);
    tapAt = null;
    letGo();
  });
  canvas.addEventListener("lostpointercapture", (event) => {
    pointers.delete(event.pointerId);
    letGo();
  });
  onWheel(canvas, (factor, event) => zoom(factor, spot(event, scale())));
}

/** Calls `point` for a click, and all along a drag. A finger that scrolls the page is neither. */
export function onScrub(canvas, point) {
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") point(spot(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const isSideways = event.pointerType !== "touch" || Math.abs(event.movementX) > Math.abs(event.movementY);
    if (canvas.hasPointerCapture(event.pointerId) && isSideways) point(spot(event));
  });
  canvas.addEventListener("pointerup", (event) => event.pointerType === "touch" && point(spot(event)));
}
