// Small SVG charts that redraw within a frame. Python has chosen every number, tick and word.
// Text goes in only as textContent, so a user's names can never become markup.

/** @typedef {{title: string, range: number[], ticks: [number, string][]}} Axis */
/** @typedef {{name: string, colour: string, symbol: string}} Look */
/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {{layer: SVGElement, x: (value: number) => number, y: (value: number) => number,
 *   box: {left: number, top: number, width: number, height: number}, em: number}} Frame */

/** @template {Element} E @param {E} node @param {Attributes} attributes */
export function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
}

/** @param {Element} parent @param {string} tag @param {Attributes} [attributes] */
export function html(parent, tag, attributes = {}, text = "") {
  const node = set(parent.appendChild(document.createElement(tag)), attributes);
  node.textContent = text;
  return node;
}

/** @param {Element} parent @param {string} tag @param {Attributes} [attributes] */
export function svg(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  node.textContent = text;
  return set(parent.appendChild(node), attributes);
}

/** @param {string} text @param {number} most */
export function clipped(text, most) {
  const kept = Math.max(Math.floor(most), 3);
  if (text.length <= kept) return text;
  return `${text.slice(0, Math.ceil(kept / 2))}…${text.slice(1 - Math.floor(kept / 2) || Infinity)}`;
}

/**
 * Axes that fill the host. `square` makes the frame so, and `names` says that the ticks are names.
 * @param {HTMLElement} host @param {Axis} across @param {Axis} up @returns {Frame}
 */
export function frame(host, across, up, { square = false, names = false } = {}) {
  host.replaceChildren();
  const em = Number.parseFloat(getComputedStyle(host).fontSize);
  const letter = 0.5 * em;
  const most = (0.3 * host.clientWidth) / letter;
  const longest = Math.max(0, ...up.ticks.map(([, text]) => clipped(text, most).length));
  const left = (up.title ? 1.5 : 0.1) * em + longest * letter + 4;
  const below = (across.ticks.length ? 1.3 : 0.2) * em + (across.title ? 1.2 * em : 0);
  const box = { left, top: 5, width: host.clientWidth - left - 12, height: 0 };
  box.height = Math.max(host.clientHeight - box.top - below, 10);
  if (square) box.width = box.height = Math.min(box.width, box.height);
  const share = (/** @type {Axis} */ { range }, /** @type {number} */ value) =>
    (value - range[0]) / (range[1] - range[0]);
  const x = (/** @type {number} */ value) => box.left + box.width * share(across, value);
  const y = (/** @type {number} */ value) => box.top + box.height * (1 - share(up, value));

  const root = svg(host, "svg", { width: "100%", height: "100%", "aria-hidden": "true" });
  const bottom = box.top + box.height;
  const place = { x: box.left, y: box.top, width: box.width, height: box.height };
  svg(root, "rect", { class: "rf-ground", ...place });
  const labels = across.ticks.map(([at, text]) => {
    return { at: x(at), text, size: names ? 0 : (text.length + 1) * letter };
  });
  for (const { at, text } of spaced(labels)) {
    const look = { class: "rf-tick", x: at, y: bottom + em, "text-anchor": "middle" };
    const label = /** @type {SVGTextElement} */ (svg(root, "text", look, text));
    const fits = (box.width / labels.length - 4) / label.getComputedTextLength();
    if (names && fits < 1) label.textContent = clipped(text, fits * text.length - 1);
  }
  const size = names ? Math.min(em, (1.1 * box.height) / up.ticks.length) : em;
  const rows = up.ticks.map(([at, text]) => ({ at: y(at), text, size: Math.max(0.88 * size, 7) }));
  for (const { at, text } of spaced(rows)) {
    const look = { x: box.left - 4, y: at + 0.33 * size, "font-size": Math.max(size, 8) };
    svg(root, "text", { class: "rf-tick", "text-anchor": "end", ...look }, clipped(text, most));
  }
  const middle = { "text-anchor": "middle" };
  const under = { x: box.left + box.width / 2, y: bottom + below - 0.25 * em };
  svg(root, "text", { ...middle, ...under }, across.title);
  const transform = `translate(${0.9 * em} ${box.top + box.height / 2}) rotate(-90)`;
  svg(root, "text", { ...middle, transform }, up.title);
  // A nested svg clips what lies beyond the axes.
  const viewBox = Object.values(place).join(" ");
  return { layer: svg(root, "svg", { ...place, viewBox }), x, y, box, em };
}

/**
 * The labels that do not overlap. The two at the ends come first.
 * @template {{at: number, size: number}} L @param {L[]} labels
 */
function spaced(labels) {
  /** @type {L[]} */
  const shown = [];
  for (const label of [...labels.slice(-1), ...labels.slice(0, -1)]) {
    const isClear = (/** @type {L} */ other) =>
      Math.abs(other.at - label.at) >= (other.size + label.size) / 2;
    if (shown.every(isClear)) shown.push(label);
  }
  return shown;
}

/** @param {Frame} plot @param {number[]} xs @param {number[]} ys */
export function line(plot, xs, ys) {
  return `M${xs.map((x, i) => `${plot.x(x).toFixed(1)} ${plot.y(ys[i]).toFixed(1)}`).join("L")}`;
}

/**
 * The unit circle under a map [x, y, a, b, c]: its centre, and a lower triangular matrix.
 * @param {Frame} plot @param {number[]} shape
 */
export function ellipse(plot, [x, y, a, b, c]) {
  const angles = Array.from({ length: 48 }, (_, i) => (i * Math.PI) / 24);
  const xs = angles.map((t) => x + a * Math.cos(t));
  const ys = angles.map((t) => y + b * Math.cos(t) + c * Math.sin(t));
  return `${line(plot, xs, ys)}Z`;
}

/** @type {Record<string, number[]>} Corners, the first one's angle, and any inner radius. */
const POLYGONS = {
  square: [4, 45],
  diamond: [4, 0],
  "triangle-up": [3, -90],
  "triangle-down": [3, 90],
  "triangle-left": [3, 180],
  "triangle-right": [3, 0],
  cross: [8, 0, 0.4],
  x: [8, 45, 0.4],
  star: [10, -90, 0.45],
  pentagon: [5, -90],
  hexagram: [12, -90, 0.55],
};

/** A marker's outline. @param {string} symbol @param {number} x @param {number} y @param {number} r */
export function marker(symbol, x, y, r) {
  if (!(symbol in POLYGONS)) return `M${x - r} ${y}a${r} ${r} 0 1 0 0 -0.01Z`;
  const [count, start, inner = 1] = POLYGONS[symbol];
  const corners = Array.from({ length: count }, (_, i) => {
    const angle = ((start + (360 * i) / count) * Math.PI) / 180;
    const reach = 1.3 * r * (i % 2 ? inner : 1);
    return `${(x + reach * Math.cos(angle)).toFixed(1)} ${(y + reach * Math.sin(angle)).toFixed(1)}`;
  });
  return `M${corners.join("L")}Z`;
}

/** @param {number} x @param {number} y @param {number} r */
export function cross(x, y, r) {
  return `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
}

/** One entry of a legend. @param {Element} parent @param {string} text @param {Attributes} look */
export function key(parent, text, look) {
  const entry = html(parent, "span", { class: "rf-key" });
  svg(svg(entry, "svg", { viewBox: "0 0 14 14", "aria-hidden": "true" }), "path", look);
  html(entry, "span", {}, text);
}

/** @param {Element} parent @param {Look[]} classes */
export function classKeys(parent, classes) {
  for (const { name, colour, symbol } of classes) {
    key(parent, clipped(name, 24), { d: marker(symbol, 7, 7, 4.5), fill: colour });
  }
}

/**
 * Buttons of which one is pressed.
 * @param {Element} parent @param {string} label @param {Record<string, string>} titles
 * @param {string} chosen @param {(name: string) => void} choose
 */
export function switcher(parent, label, titles, chosen, choose) {
  const group = html(parent, "div", { class: "rf-switch", role: "group", "aria-label": label });
  for (const [name, title] of Object.entries(titles)) {
    const look = { type: "button", "aria-pressed": String(name === chosen), "data-focus": name };
    html(group, "button", look, title).onclick = () => choose(name);
  }
}

/**
 * The component's element, the same one on every run. `draw` is called now and whenever its size
 * should change, with the height that is left in the window. The keyboard's focus is kept.
 * @param {HTMLElement} parent @param {string} kind @param {(root: HTMLElement, room: number) => void} draw
 */
export function mount(parent, kind, draw) {
  const found = parent.querySelector(`:scope > .${kind}`);
  const root = found instanceof HTMLElement ? found : html(parent, "div", { class: `rf ${kind}` });
  const scroller = root.closest("[data-testid=stMain]") ?? document.documentElement;
  const room = () => innerHeight - (root.getBoundingClientRect().top + scroller.scrollTop) - 10;
  let drawn = [0, 0];
  const redraw = () => {
    const focus = root.querySelector(":focus")?.getAttribute("data-focus");
    drawn = [root.clientWidth, room()];
    root.replaceChildren();
    if (drawn[0]) draw(root, drawn[1]);
    const again = focus && root.querySelector(`[data-focus="${focus}"]`);
    if (again instanceof HTMLElement) again.focus({ preventScroll: true });
  };
  // What stands above may change height at any time, and no event tells of that. A phone's
  // address bar changes the window a little with every scroll, which is no reason to redraw.
  clearInterval(Number(root.dataset.watch));
  const watch = setInterval(() => {
    const slack = root.clientWidth < NARROW ? 90 : 4;
    if (!root.isConnected) clearInterval(watch);
    else if (root.clientWidth !== drawn[0] || Math.abs(room() - drawn[1]) > slack) redraw();
  }, 100);
  root.dataset.watch = String(watch);
  redraw();
  return redraw;
}

export const NARROW = 560;
