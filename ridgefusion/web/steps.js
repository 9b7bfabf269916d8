// EM's steps on the map. Python has worked out every step's classes.
import { classKeys, cross, frame, html, key, marker, mount, set, svg } from "./plot.js";

/** @typedef {{title: string, codes: number[], moved: number[], wrong: number[]}} Step */
/** @typedef {{x: import("./plot.js").Axis, y: import("./plot.js").Axis, points: number[][],
 *   given: boolean[], classes: import("./plot.js").Look[], frames: Step[],
 *   words: Record<string, string>}} Data */

const PAUSE = 900; // milliseconds

/** @param {import("./streamlit").Component<Data>} component */
export default function steps({ data, parentElement }) {
  const last = data.frames.length - 1;
  let now = 0;
  mount(parentElement, "rf-steps", (root, room) => {
    const bar = html(root, "div", { class: "rf-sliders" });
    const play = html(bar, "button", { type: "button", class: "rf-back" }, data.words.play);
    const range = { type: "range", min: 0, max: last, "data-focus": "step" };
    const label = html(bar, "label");
    const slider = /** @type {HTMLInputElement} */ (
      html(label, "input", { ...range, "aria-label": data.words.step })
    );
    const title = html(html(root, "header"), "b", { "aria-live": "polite" });
    const host = html(root, "div", { class: "rf-plot", role: "img" });
    host.style.height = `${Math.max(room - 100, 280)}px`;
    const legend = html(root, "div", { class: "rf-legend" });
    classKeys(legend, data.classes);
    key(legend, data.words.moved, { class: "rf-lit", d: marker("circle", 7, 7, 6) });
    if (data.frames.some((each) => each.wrong.length)) {
      key(legend, data.words.wrong, { class: "rf-mistake", d: cross(7, 7, 4) });
    }
    const plot = frame(host, data.x, data.y);
    const places = data.points.map(([x, y]) => [plot.x(x), plot.y(y)]);

    function show() {
      const { codes, moved, wrong } = data.frames[now];
      slider.value = String(now);
      title.textContent = data.frames[now].title;
      set(host, { "aria-label": title.textContent });
      plot.layer.replaceChildren();
      data.classes.forEach(({ colour, symbol }, code) => {
        for (const isGiven of [false, true]) {
          const own = places.filter((_, i) => codes[i] === code && data.given[i] === isGiven);
          const d = own.map(([x, y]) => marker(symbol, x, y, isGiven ? 5 : 3.5)).join("");
          const look = { d, class: isGiven ? "" : "rf-row", fill: colour, stroke: colour };
          svg(plot.layer, "path", look);
        }
      });
      const rings = moved.map((i) => marker("circle", places[i][0], places[i][1], 9));
      const crosses = wrong.map((i) => cross(places[i][0], places[i][1], 5));
      svg(plot.layer, "path", { class: "rf-lit", d: rings.join("") });
      svg(plot.layer, "path", { class: "rf-mistake", d: crosses.join("") });
    }

    let timer = 0;
    /** @param {number} step */
    function playFrom(step) {
      clearTimeout(timer);
      if (!host.isConnected) return;
      now = step;
      show();
      if (step < last) timer = window.setTimeout(() => playFrom(step + 1), PAUSE);
    }
    play.onclick = () => playFrom(now < last ? now + 1 : 0);
    slider.oninput = () => {
      clearTimeout(timer);
      now = Number(slider.value);
      show();
    };
    show();
  });
}
