// Canvases that are sharp at any pixel density, and the page's colours for drawing on them.

export const TAU = 2 * Math.PI;
export const theme = {};
export const element = (id) => document.getElementById(id);

export function setTheme(isLight) {
  document.documentElement.classList.toggle("light", isLight);
  const style = getComputedStyle(document.documentElement);
  for (const name of ["page", "card", "edge", "ink", "quiet", "accent", "bad", "warn"]) {
    theme[name] = style.getPropertyValue(`--${name}`);
  }
  theme.isLight = isLight;
  theme.font = getComputedStyle(document.body).fontFamily;
}

/** Clears the canvas, and returns its pen and its size, in CSS pixels times `scale`. */
export function blank(canvas, scale = 1) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const pen = canvas.getContext("2d");
  pen.setTransform(scale * devicePixelRatio, 0, 0, scale * devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width / scale, height / scale);
  pen.lineJoin = "round";
  pen.textBaseline = "middle";
  return { pen, width: width / scale, height: height / scale };
}

export function polyline(points, path = new Path2D()) {
  points.forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

export function polygon(points) {
  const path = polyline(points);
  path.closePath();
  return path;
}

export function circle([x, y], radius, from = 0, to = TAU) {
  const path = new Path2D();
  path.arc(x, y, radius, from, to);
  return path;
}

export function stroke(pen, path, color, { width = 1, dash = [], alpha = 1 } = {}) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width, globalAlpha: alpha });
  pen.setLineDash(dash);
  pen.stroke(path);
  pen.globalAlpha = 1;
}

export function fill(pen, path, color, alpha = 1) {
  Object.assign(pen, { fillStyle: color, globalAlpha: alpha });
  pen.fill(path);
  pen.globalAlpha = 1;
}

export function shade(pen, [x, y, width, height], color, alpha = 1) {
  Object.assign(pen, { fillStyle: color, globalAlpha: alpha });
  pen.fillRect(x, y, width, height);
  pen.globalAlpha = 1;
}

export function write(pen, text, [x, y], color, { size = 11, align = "left", weight = 400, halo = false } = {}) {
  Object.assign(pen, { fillStyle: color, textAlign: align, font: `${weight} ${size}px ${theme.font}` });
  if (halo) {
    Object.assign(pen, { strokeStyle: theme.card, lineWidth: 3 }).setLineDash([]);
    pen.strokeText(text, x, y);
  }
  pen.fillText(text, x, y);
}

/** An element with this text. Whatever comes from a trace enters the page through here. */
export function tag(name, ...contents) {
  const made = document.createElement(name);
  made.append(...contents);
  return made;
}

/** Scrolls as little as shows this stretch, or its top. `scrollIntoView` would move a notebook too. */
export function reveal(list, top, bottom) {
  list.scrollTop = Math.min(top, Math.max(list.scrollTop, bottom - list.clientHeight));
}

export function setText(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}
