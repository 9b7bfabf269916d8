// Buttons that save a Plotly chart for a paper.
(() => {
  if (Reflect.has(window, "savedChart")) return;

  /** @param {any} plot @param {string} format */
  function savedChart(plot, format) {
    const unmarked = (/** @type {any} */ { selectedpoints, ...trace }) =>
      trace.type === "bar" ? { ...trace, marker: { ...trace.marker, line: { width: 0 } } } : trace;
    const data = plot.data.filter((/** @type {any} */ t) => t.meta !== "selection").map(unmarked);
    const layout = { ...plot.layout, selections: [], margin: { ...plot.layout.margin, b: 60 } };
    const font = { color: "#1c2430", family: "Arial, Helvetica, sans-serif", size: 13 };
    const axis = { gridcolor: "#e6e9ee", zerolinecolor: "#c3cad4", automargin: true };
    layout.template = {
      layout: { font, paper_bgcolor: "white", plot_bgcolor: "white", xaxis: axis, yaxis: axis },
    };
    // 680 px at a scale of 3.125 is 18 cm at 300 dots an inch, the width of a journal's page.
    const size = { width: 680, height: plot.clientHeight, scale: format === "png" ? 3.125 : 1 };
    return [
      { data, layout },
      { format, filename: layout.meta.name, ...size },
    ];
  }
  Reflect.set(window, "savedChart", savedChart);

  document.addEventListener("pointerover", (event) => {
    const plot = event.target instanceof Element && event.target.closest(".js-plotly-plot");
    if (!plot || plot.querySelector(".chart-downloads")) return;
    const bar = plot.appendChild(document.createElement("div"));
    bar.className = "chart-downloads";
    for (const format of ["svg", "png"]) {
      const button = bar.appendChild(document.createElement("button"));
      button.textContent = format.toUpperCase();
      button.title = `Download this chart as ${button.textContent}`;
      button.onclick = () =>
        Reflect.get(window, "Plotly").downloadImage(...savedChart(plot, format));
    }
  });
})();
