// A chart of charts.py as a figure with its title, note and legend.

const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555"];
const MOST_IN_LEGEND = 10;
const LINE_HEIGHT = 18;

function widthOf(chart) {
  return chart.is_wide ? 1000 : 480;
}

function legendOf(chart) {
  const named = chart.series.filter(({ name }) => name);
  return named.length <= MOST_IN_LEGEND ? named : [];
}

function drawChart(figure, chart) {
  figure.className = chart.is_wide ? "panel chart wide" : "panel chart";
  addElement(figure, "h3", chart.title);
  addElement(figure, "figcaption", chart.note, "note");
  chart.series.forEach((series, n) => {
    series.colour ||= PALETTE[n % PALETTE.length];
  });
  const svg = addShape(figure, "svg", {
    viewBox: `0 0 ${widthOf(chart)} ${HEIGHT}`,
    role: "img",
    "aria-label": chart.title,
    "font-size": 12,
  });
  const draw = DRAW_DIAGRAM[chart.series[0].kind] ?? drawOnAxes;
  draw(svg, chart, widthOf(chart));

  const legend = addElement(figure, "p", "", "note legend");
  for (const { name, colour } of legendOf(chart)) {
    addElement(legend, "span", name).style.borderColor = colour;
  }
  const button = addElement(legend, "button", "Save as SVG");
  button.addEventListener("click", () => saveSvg(standalone(svg, chart), chart.title));
}

// A copy that holds its title and legend, which the page has around it.
function standalone(svg, chart) {
  const copy = svg.cloneNode(true);
  copy.querySelector(".readout")?.remove();
  const legend = chart.series.filter(({ name }) => name);
  const height = HEIGHT + LINE_HEIGHT * (legend.length + 2);
  copy.setAttribute("viewBox", `0 ${-1.5 * LINE_HEIGHT} ${widthOf(chart)} ${height}`);
  copy.setAttribute("font-family", "sans-serif");
  addText(copy, 4, -10, chart.title, "start", { "font-weight": "bold", "font-size": 14 });
  legend.forEach(({ name, colour }, n) => {
    const y = HEIGHT + LINE_HEIGHT * n;
    addShape(copy, "rect", { x: 4, y: y + 4, width: 12, height: 12, fill: colour });
    addText(copy, 22, y + 14, name, "start");
  });
  return copy;
}

function showCharts(id, charts) {
  const panels = byId(id);
  panels?.replaceChildren();
  for (const chart of charts) {
    drawChart(addElement(panels, "figure"), chart);
  }
}

for (const figure of document.querySelectorAll("figure[data-chart]")) {
  drawChart(figure, JSON.parse(figure.dataset.chart));
}
