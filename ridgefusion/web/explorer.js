// The four views, moving together. It only chooses among fits that Python has made.
import {
  classKeys,
  cross,
  ellipse,
  frame,
  html,
  key,
  line,
  marker,
  mount,
  NARROW,
  set,
  svg,
  switcher,
} from "./plot.js";

/** @typedef {import("./plot.js").Axis} PlotAxis */
/** @typedef {{at: number[], line: string, tally: string, eigenvalues?: number[][], calls?: number[],
 *   counts?: number[][], shapes?: number[][]}} Point */
/** @typedef {{x: PlotAxis, y: PlotAxis, caption: string}} Panel */
/** @typedef {{points: Point[], tuned: number, chosen: number,
 *   surface: Panel & {colours: (string | null)[][], values: string[][]},
 *   eigenvalues: Panel & {ranks: number[], sample: number[][], rda: number[][], zero: number},
 *   confusion: Panel & {sizes: number[]},
 *   map: Panel & {xs: number[], ys: number[], unseen: number[], counted: number[], ids: string[],
 *     truth: number[], paths: number[][] | null}}} View */
/** @typedef {{method: string, methods: Record<string, string>, views: Record<string, View>,
 *   classes: import("./plot.js").Look[], panels: Record<string, string>,
 *   links: Record<string, string>, words: Record<string, string>}} Data */
/** @typedef {{host: HTMLElement, legend: HTMLElement, tally: HTMLElement}} Parts */

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {string} template @param {Record<string, string | number>} values */
const filled = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => `${values[name]}`);

/**
 * One way to point for the mouse, a finger and the keys.
 * @param {HTMLElement} host
 * @param {{point(x: number, y: number): void, step(dx: number, dy: number): void, leave(): void,
 *   pick?(): void}} act
 */
function follow(host, act) {
  let start = [0, 0];
  const point = (/** @type {MouseEvent} */ event) => {
    const { left, top } = host.getBoundingClientRect();
    act.point(event.clientX - left, event.clientY - top);
  };
  host.onpointermove = point;
  host.onpointerdown = (event) => {
    start = [event.clientX, event.clientY];
    point(event);
  };
  host.onpointerup = (event) => {
    const isTap = Math.hypot(event.clientX - start[0], event.clientY - start[1]) < 8;
    if (isTap && event.button === 0) act.pick?.();
  };
  // What a finger has chosen stays, since it cannot hover.
  host.onpointerleave = (event) => event.pointerType === "mouse" && act.leave();
  host.onkeydown = (event) => {
    const step = Reflect.get(ARROWS, event.key);
    if (step) act.step(step[0], step[1]);
    else if (event.key === "Enter" || event.key === " ") act.pick?.();
    else if (event.key === "Escape") act.leave();
    else return;
    event.preventDefault();
  };
}

/**
 * Pointing on a grid of cells. `show` gets null beyond it.
 * @param {HTMLElement} host @param {import("./plot.js").Frame} plot @param {number[]} size
 * @param {() => number[]} now @param {(cell: number[] | null) => void} show @param {() => void} [pick]
 */
function followCells(host, plot, size, now, show, pick) {
  const cell = [plot.x(1) - plot.x(0), plot.y(1) - plot.y(0)];
  const inside = (/** @type {number[]} */ at) => at.every((each, i) => each >= 0 && each < size[i]);
  follow(host, {
    point(x, y) {
      const at = [(x - plot.x(0)) / cell[0], (y - plot.y(0)) / cell[1]].map(Math.round);
      show(inside(at) ? at : null);
    },
    step(dx, dy) {
      const [x, y] = now().map(Math.round);
      const at = [x + dx, y - dy * Math.sign(cell[1])];
      show(inside(at) ? at : [x, y]);
    },
    leave: () => show(null),
    pick,
  });
}

/** @param {import("./plot.js").Frame} plot @param {number} x @param {number} y */
function cellBox(plot, x, y) {
  const [width, height] = [plot.x(1) - plot.x(0), Math.abs(plot.y(1) - plot.y(0))];
  return { x: plot.x(x) - width / 2, y: plot.y(y) - height / 2, width, height };
}

/** @param {Parts} parts @param {Data} data @param {View} view @param {Explorer} explorer */
function surface({ host, legend }, { words }, view, explorer) {
  const { colours } = view.surface;
  const star = { class: "rf-tuned", d: marker("star", 7, 7, 5) };
  if (colours.flat().includes(null)) {
    key(legend, words.empty, { class: "rf-empty", d: "M1 2h12v10h-12Z" });
  }
  key(legend, words.tuned, star);
  const isMoved = view.chosen !== view.tuned;
  if (isMoved) key(legend, words.chosen, { class: "rf-chosen", d: marker("", 7, 7, 5) });
  return () => {
    const plot = frame(host, view.surface.x, view.surface.y);
    const ready = new Set(view.points.filter((each) => each.calls).map((each) => `${each.at}`));
    colours.forEach((row, y) => {
      row.forEach((colour, x) => {
        const box = cellBox(plot, x, y);
        const look = { fill: colour ?? "none", "fill-opacity": ready.has(`${[x, y]}`) ? 1 : 0.35 };
        svg(plot.layer, "rect", { class: "rf-cell", ...box, ...look });
      });
    });
    const at = (/** @type {number} */ index) => {
      const [x, y] = view.points[index].at;
      return /** @type {[number, number]} */ ([plot.x(x), plot.y(y)]);
    };
    const radius = Math.min(0.55 * plot.em, cellBox(plot, 0, 0).height / 2.2);
    set(svg(plot.layer, "path", star), { d: marker("star", ...at(view.tuned), radius) });
    if (isMoved) {
      svg(plot.layer, "path", { class: "rf-chosen", d: marker("", ...at(view.chosen), radius) });
    }
    const cursor = svg(plot.layer, "rect", { class: "rf-cursor" });
    const size = [colours[0].length, colours.length];
    const now = () => explorer.at ?? view.points[view.chosen].at;
    followCells(host, plot, size, now, explorer.show, explorer.pick);
    return () => set(cursor, cellBox(plot, now()[0], now()[1]));
  };
}

/** @param {Parts} parts @param {Data} data @param {View} view */
function eigenvalues({ host, legend }, { words, classes }, view) {
  const { ranks, sample, rda, zero } = view.eigenvalues;
  key(legend, words.sample, { d: marker("", 7, 7, 3), fill: "currentColor" });
  key(legend, words.fit, { class: "rf-fit", d: "M0 7H14", stroke: "currentColor" });
  if (rda.length) key(legend, words.rda, { class: "rf-reference", d: "M0 7H14" });
  return () => {
    const plot = frame(host, view.eigenvalues.x, view.eigenvalues.y);
    if (sample.some((values) => values.includes(zero))) {
      const { left, top, width, height } = plot.box;
      const y = 2 * plot.y(zero) - top - height;
      svg(plot.layer, "rect", { class: "rf-ground", x: left, y, width, height });
    }
    const radius = plot.em / (classes.length > 6 ? 9 : 5.5);
    sample.forEach((values, code) => {
      const dots = values.map((value, i) => marker("", plot.x(ranks[i]), plot.y(value), radius));
      svg(plot.layer, "path", { d: dots.join(""), fill: classes[code].colour, opacity: 0.6 });
    });
    for (const values of rda) {
      svg(plot.layer, "path", { class: "rf-reference", d: line(plot, ranks, values) });
    }
    const fits = sample.map((_, code) =>
      svg(plot.layer, "path", { class: "rf-fit", stroke: classes[code].colour }),
    );
    return (/** @type {Point} */ point) => {
      point.eigenvalues?.forEach((values, code) => {
        set(fits[code], { d: line(plot, ranks, values) });
      });
    };
  };
}

/** @param {Parts} parts @param {Data} data @param {View} view @param {Explorer} explorer */
function confusion({ host, tally }, { words, classes }, view, explorer) {
  return () => {
    const plot = frame(host, view.confusion.x, view.confusion.y, { names: true });
    if (!view.confusion.x.ticks[0][1]) {
      const { left, top, width, height } = plot.box;
      const radius = Math.min(0.3 * plot.em, height / classes.length / 2.4);
      classes.forEach(({ colour, symbol }, code) => {
        const under = marker(symbol, plot.x(code), top + height + 0.6 * plot.em, radius);
        const beside = marker(symbol, left + width + 0.55 * plot.em, plot.y(code), radius);
        svg(plot.layer.parentElement ?? host, "path", { d: under + beside, fill: colour });
      });
    }
    const cells = svg(plot.layer, "g");
    const cursor = svg(plot.layer, "rect", { class: "rf-cursor", width: 0 });
    const size = Math.min(1.5 * plot.em, 0.85 * cellBox(plot, 0, 0).height);
    /** @type {Point} */
    let shown;
    let cell = [0, 0];
    const point = (/** @type {number[] | null} */ at) => {
      cell = at ?? cell;
      const [called, truth] = cell;
      set(cursor, at ? cellBox(plot, called, truth) : { width: 0 });
      const count = shown.counts?.find(([t, c]) => t === truth && c === called)?.[2] ?? 0;
      const names = { count, truth: classes[truth].name, called: classes[called].name };
      tally.textContent = at ? filled(words.cell, names) : shown.tally;
      explorer.light(at && [truth, called]);
    };
    followCells(host, plot, [classes.length, classes.length], () => cell, point);
    return (/** @type {Point} */ now) => {
      shown = now;
      tally.textContent = now.tally;
      cells.replaceChildren();
      for (const [truth, called, count] of now.counts ?? []) {
        const share = count / view.confusion.sizes[truth];
        const kind = truth === called ? "rf-right" : "rf-wrong";
        const look = { class: `rf-cell ${kind}`, "fill-opacity": 0.3 + 0.7 * share };
        svg(cells, "rect", { ...cellBox(plot, called, truth), ...look });
        const place = { x: plot.x(called), y: plot.y(truth) + 0.35 * size, "font-size": size };
        const ink = share > 0.55 ? "rf-count rf-on-dark" : "rf-count";
        if (size > 5) svg(cells, "text", { class: ink, ...place }, `${count}`);
      }
    };
  };
}

/** @param {Parts} parts @param {Data} data @param {View} view @param {Explorer} explorer */
function map({ host, legend }, { words, classes }, view, explorer) {
  const { xs, ys, unseen, counted, ids, truth, paths } = view.map;
  key(legend, words.unseen, { class: "rf-row", d: marker("", 7, 7, 4), stroke: "currentColor" });
  key(legend, words.mistake, { class: "rf-mistake", d: cross(7, 7, 4) });
  if (view.confusion.x.ticks[0][1]) classKeys(html(host.parentElement ?? host, "div"), classes);
  return () => {
    const plot = frame(host, view.map.x, view.map.y);
    const [px, py] = [xs.map(plot.x), ys.map(plot.y)];
    const radius = plot.em * (xs.length > 300 ? 0.2 : 0.3);
    const each = (/** @type {string} */ kind) =>
      classes.map(({ colour }) => svg(plot.layer, "path", { class: kind, stroke: colour }));
    const [shapes, solid, hollow] = ["rf-shape", "rf-row", "rf-row"].map(each);
    solid.forEach((path, code) => {
      set(path, { style: `fill: ${classes[code].colour}; stroke: none` });
    });
    const mistakes = svg(plot.layer, "path", { class: "rf-mistake" });
    const lit = svg(plot.layer, "path", { class: "rf-lit" });
    const card = html(host, "div", { class: "rf-card", role: "status", hidden: "" });
    /** @type {number[]} */
    let calls = [];
    let row = -1;
    const ring = (/** @type {number[]} */ rows) =>
      set(lit, { d: rows.map((i) => marker("", px[i], py[i], 2.3 * radius)).join("") });

    const name = (/** @type {number} */ i) => {
      if (i === row) return;
      row = i;
      card.hidden = i < 0;
      ring(i < 0 ? [] : [i]);
      if (i < 0) return;
      const names = { id: ids[i], called: classes[calls[i]].name, truth: classes[truth[i]]?.name };
      card.replaceChildren();
      card.classList.toggle("rf-on-the-left", px[i] > plot.box.left + plot.box.width / 2);
      html(card, "div", {}, filled(truth[i] < 0 ? words.unlabelled : words.row, names));
      if (!paths) return;
      const picture = svg(card, "svg", { viewBox: "-5 -5 110 110" });
      const look = { class: "rf-fit", stroke: classes[truth[i] < 0 ? calls[i] : truth[i]].colour };
      svg(picture, "polyline", { points: paths[i].join(" "), ...look });
      svg(picture, "path", { d: marker("", paths[i][0], paths[i][1], 4), fill: look.stroke });
    };
    follow(host, {
      point(x, y) {
        const distances = px.map((_, i) => Math.hypot(px[i] - x, py[i] - y));
        const least = Math.min(...distances);
        name(least < 1.5 * plot.em ? distances.indexOf(least) : -1);
      },
      step: (dx, dy) => name((row + dx - dy + xs.length) % xs.length),
      leave: () => name(-1),
    });
    explorer.light = (cell) => {
      const isIn = (/** @type {number} */ i) =>
        counted[i] && `${[truth[i], calls[i]]}` === `${cell}`;
      ring([...xs.keys()].filter(isIn));
      host.classList.toggle("rf-lighting", cell !== null);
    };
    return (/** @type {Point} */ point) => {
      calls = point.calls ?? calls;
      name(-1);
      const outlines = [0, 1].map(() => classes.map(() => ""));
      let crosses = "";
      calls.forEach((code, i) => {
        outlines[unseen[i]][code] += marker(classes[code].symbol, px[i], py[i], radius);
        if (truth[i] >= 0 && truth[i] !== code) crosses += cross(px[i], py[i], 1.3 * radius);
      });
      set(mistakes, { d: crosses });
      point.shapes?.forEach((shape, code) => {
        set(solid[code], { d: outlines[0][code] });
        set(hollow[code], { d: outlines[1][code] });
        set(shapes[code], { d: ellipse(plot, shape) });
      });
    };
  };
}

const PANELS = { surface, eigenvalues, confusion, map };

/** @typedef {{at: number[] | null, show(at: number[] | null): void, pick(): void,
 *   light(cell: number[] | null): void}} Explorer */

/** @param {import("./streamlit").Component<Data>} component */
export default function explore({ data, parentElement, setTriggerValue }) {
  const redraw = mount(parentElement, "rf-explorer", (root, room) => {
    const { words } = data;
    /** @type {View | undefined} */
    const view = data.views[data.method];
    const isNarrow = root.clientWidth < NARROW;
    const bar = html(root, "div", { class: "rf-bar" });
    switcher(bar, words.method, data.methods, data.method, (method) => {
      Object.assign(data, { method });
      root.dataset.at = "";
      redraw();
      setTriggerValue("method", method);
    });
    const said = html(bar, "div", { class: "rf-line", "aria-live": "polite" });
    const grid = html(root, "div", { class: "rf-grid" });
    root.classList.toggle("rf-narrow", isNarrow);
    root.classList.toggle("rf-crowded", data.classes.length > 6);
    if (!view) return;

    const choose = (/** @type {number} */ index, /** @type {string[]} */ penalties) => {
      if (index >= 0) view.chosen = index;
      root.dataset.at = "";
      redraw();
      setTriggerValue("pick", { method: data.method, penalties });
    };
    if (view.chosen !== view.tuned) {
      const look = { type: "button", class: "rf-back" };
      html(bar, "button", look, words.back).onclick = () => choose(view.tuned, []);
    }
    const indices = new Map(view.points.map((point, index) => [`${point.at}`, index]));
    /** @type {Explorer} */
    const explorer = {
      at: null,
      light() {},
      show(at) {
        explorer.at = at;
        root.dataset.at = `${at ?? ""}`; // so that it stays as more cells arrive
        const point = view.points[at ? (indices.get(`${at}`) ?? -1) : view.chosen];
        said.textContent = point?.line ?? words.missing;
        root.classList.toggle("rf-missing", !point?.calls);
        for (const update of point?.calls ? updates : updates.slice(0, 1)) update(point);
      },
      pick() {
        if (!explorer.at) return;
        const index = indices.get(`${explorer.at}`) ?? -1;
        const [x, y] = explorer.at;
        const [shrinkages, fusions] = view.surface.values;
        choose(index, index === view.tuned ? [] : [shrinkages[y], fusions[x]]);
      },
    };

    const draws = Object.entries(data.panels).map(([name, title]) => {
      const kind = /** @type {keyof PANELS} */ (name);
      const section = html(grid, "section", { "data-view": kind });
      const head = html(section, "header");
      if (kind in data.links) {
        const link = html(head, "a", { href: data.links[kind], title: words.open }, `${title} ›`);
        link.onclick = (event) => {
          event.preventDefault();
          setTriggerValue("open", data.links[kind]);
        };
      } else {
        html(head, "b", {}, title);
      }
      const legend = html(head, "span", { class: "rf-legend" });
      const host = html(section, "div", { class: "rf-plot", role: "img", "aria-label": title });
      if (kind !== "eigenvalues") {
        const label = `${title}. ${kind === "surface" ? words.surfaceKeys : words.keys}`;
        set(host, { tabindex: 0, role: "application", "aria-label": label, "data-focus": kind });
      }
      const draw = PANELS[kind]({ host, legend, tally: legend }, data, view, explorer);
      html(section, "p", {}, view[kind].caption);
      return draw;
    });
    // Two rows fill the window: all four panels, or on a phone the first two.
    const rows = isNarrow || draws.length > 2 ? 2 : 1;
    const em = Number.parseFloat(getComputedStyle(root).fontSize);
    const height = (room - bar.offsetHeight) / rows - 0.5 * em;
    grid.style.gridAutoRows = `${Math.min(Math.max(height, (isNarrow && draws.length > 2 ? 17 : 13) * em), 34 * em)}px`;
    const updates = draws.map((draw) => draw());
    const at = root.dataset.at;
    explorer.show(null);
    if (at) explorer.show(at.split(",").map(Number));
  });
}
