// The playground's borders, redrawn while a slider is dragged, from fits that Python has made.
import {
  classKeys,
  cross,
  ellipse,
  frame,
  html,
  key,
  marker,
  mount,
  NARROW,
  set,
  svg,
  switcher,
} from "./plot.js";

/** @typedef {{title: string, penalties?: string, quadratics: number[][], shapes: number[][],
 *   wrong?: number[], colours?: string[]}} Fit */
/** @typedef {{methods: Record<string, string>, method: string, positions: number[], marks: string[],
 *   fits: Record<string, Record<string, Fit>>, classes: import("./plot.js").Look[],
 *   x: import("./plot.js").Axis, y: import("./plot.js").Axis, rows: number[][], truth: number[][],
 *   tested?: number[][], unlabelled?: number[][], sliders: string[],
 *   words: Record<string, string>}} Data */

const PIXELS = 200;

/**
 * Tints each place by the class whose score, a quadratic in x and y, is highest there.
 * @param {HTMLCanvasElement} canvas @param {Data} data @param {number[][]} quadratics
 */
function paint(canvas, data, quadratics) {
  const image = new ImageData(PIXELS, PIXELS);
  const [low, high] = data.x.range;
  const tints = data.classes.map(({ colour }) =>
    [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16)).concat(42),
  );
  for (let i = 0; quadratics.length && i < PIXELS * PIXELS; i++) {
    const x = low + ((high - low) * ((i % PIXELS) + 0.5)) / PIXELS;
    const y = high - ((high - low) * (Math.floor(i / PIXELS) + 0.5)) / PIXELS;
    let winner = 0;
    let best = -Infinity;
    for (let code = 0; code < quadratics.length; code++) {
      const q = quadratics[code];
      const score = q[0] + x * (q[1] + q[3] * x + q[4] * y) + y * (q[2] + q[5] * y);
      if (score > best) {
        best = score;
        winner = code;
      }
    }
    for (let channel = 0; channel < 4; channel++)
      image.data[4 * i + channel] = tints[winner][channel];
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

/** @param {Element} parent @param {Data} data @param {string} method */
function panel(parent, data, method) {
  const section = html(parent, "section", { "data-method": method });
  const head = html(section, "header");
  const title = html(head, "b", {}, data.methods[method]);
  const penalties = html(head, "span", {}, "…");
  const host = html(section, "div", { class: "rf-plot", role: "img" });
  return () => {
    const plot = frame(host, data.x, data.y, { square: true });
    const { left, top, width, height } = plot.box;
    const canvas = set(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
    canvas.style.cssText = `left:${left}px; top:${top}px; width:${width}px; height:${height}px`;
    host.prepend(canvas);
    const blanks = (data.unlabelled ?? []).map(([x, y]) =>
      svg(plot.layer, "path", { d: marker("", plot.x(x), plot.y(y), 0.2 * plot.em) }),
    );
    const radius = (blanks.length ? 0.5 : 0.27) * plot.em;
    const shapes = data.classes.map(({ colour, symbol }, code) => {
      const rows = data.rows.filter((row) => row[2] === code);
      const dots = rows.map(([x, y]) => marker(symbol, plot.x(x), plot.y(y), radius));
      const truth = ellipse(plot, data.truth[code]);
      svg(plot.layer, "path", { class: "rf-truth", d: truth, stroke: colour });
      svg(plot.layer, "path", { d: dots.join(""), fill: colour });
      return svg(plot.layer, "path", { class: "rf-fit", stroke: colour });
    });
    const mistakes = svg(plot.layer, "path", { class: "rf-mistake rf-thin" });
    return (/** @type {Fit} */ fit) => {
      title.textContent = fit.title;
      penalties.textContent = fit.penalties ?? "";
      set(host, { "aria-label": fit.title });
      paint(canvas, data, fit.quadratics);
      shapes.forEach((path, code) => {
        set(path, { d: fit.shapes[code] ? ellipse(plot, fit.shapes[code]) : "" });
      });
      fit.colours?.forEach((fill, row) => {
        set(blanks[row], { fill });
      });
      const rows = (data.tested ?? []).filter((_, row) => fit.wrong?.includes(row));
      set(mistakes, { d: rows.map(([x, y]) => cross(plot.x(x), plot.y(y), plot.em / 4)).join("") });
    };
  };
}

/** @param {import("./streamlit").Component<Data>} component */
export default function play({ data, parentElement, setTriggerValue }) {
  // New fits may arrive in the middle of a drag, which a redraw would end.
  const held = parentElement.querySelector(".rf-playground[data-held]");
  if (held) {
    Reflect.get(held, "receive")(data.fits);
    return;
  }
  const redraw = mount(parentElement, "rf-playground", (root, room) => {
    const isNarrow = root.clientWidth < NARROW;
    root.classList.toggle("rf-narrow", isNarrow);
    const isAlone = isNarrow || !data.tested;
    if (isAlone) {
      switcher(root, data.words.method, data.methods, data.method, (method) => {
        Object.assign(data, { method });
        redraw();
        setTriggerValue("method", method);
      });
    }
    const grid = html(root, "div", { class: "rf-grid" });
    const methods = isAlone ? [data.method] : Object.keys(data.methods);
    const draws = methods.map((method) => panel(grid, data, method));
    const bar = html(root, "div", { class: "rf-sliders" });
    const legend = html(root, "div", { class: "rf-legend" });
    classKeys(legend, data.classes);
    key(legend, data.words.truth, { class: "rf-truth", d: "M0 7H14", stroke: "currentColor" });
    key(legend, data.words.fit, { class: "rf-fit", d: "M0 7H14", stroke: "currentColor" });
    if (data.tested) key(legend, data.words.mistake, { class: "rf-mistake", d: cross(7, 7, 4) });

    const outputs = data.sliders.map((name, which) => {
      const label = html(bar, "label");
      html(label, "b", {}, name);
      const range = { type: "range", max: data.marks.length - 1, value: data.positions[which] };
      const input = html(label, "input", { ...range, "aria-label": name, "data-focus": name });
      input.oninput = () => {
        data.positions[which] = Number(/** @type {HTMLInputElement} */ (input).value);
        root.dataset.held = "";
        show();
      };
      // Only when it rests, so that a run of key presses is one change.
      input.onchange = () => {
        clearTimeout(Number(root.dataset.timer));
        const rest = () => {
          if (input.matches(":active")) return;
          delete root.dataset.held;
          setTriggerValue("positions", data.positions);
        };
        root.dataset.timer = String(setTimeout(rest, 200));
      };
      input.onpointerup = () =>
        root.hasAttribute("data-held") && input.dispatchEvent(new Event("change"));
      return html(label, "output");
    });
    const left = room - (root.offsetHeight - grid.offsetHeight);
    const side = Math.min(Math.max(left, 250), root.clientWidth / methods.length + 40);
    grid.style.gridTemplateColumns = `repeat(${methods.length}, minmax(0, ${side}px))`;
    grid.style.gridAutoRows = `${side}px`;
    const updates = draws.map((draw) => draw());

    function show() {
      const fits = data.fits[`${data.positions}`];
      root.classList.toggle("rf-missing", !fits);
      outputs.forEach((output, which) => {
        output.textContent = data.marks[data.positions[which]];
      });
      methods.forEach((method, place) => {
        if (fits?.[method]) updates[place](fits[method]);
      });
    }
    Reflect.set(root, "receive", (/** @type {Data["fits"]} */ fits) => {
      Object.assign(data.fits, fits);
      show();
    });
    show();
  });
}
