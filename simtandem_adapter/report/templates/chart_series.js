// The kinds of series that are drawn on axes. A value of null is left out.

const MARKED = "#d55e00";
const MOST_LABELLED_POINTS = 12;

function pathThrough(axes, { x, y }) {
  return x.map((value, n) => `${axes.x(value)} ${axes.y(y[n])}`).join("L");
}

function colourAt(series, n) {
  return series.marked?.[n] ? MARKED : series.colour;
}

function addBar(axes, place, from, to, fill, value) {
  const width = Math.min(0.8 * (axes.x(1) - axes.x(0)), 50);
  const x = axes.x(place) - width / 2;
  const height = axes.y(from) - axes.y(to);
  const bar = addShape(axes.svg, "rect", { x, y: axes.y(to), width, height, fill });
  addTooltip(bar, `${axes.chart.names[place]}: ${inDigits(value)}`);
  return { x, width };
}

// Each stands on those of earlier series at its place.
function drawBars(axes, series) {
  series.y.forEach((value, n) => {
    if (value !== null) {
      const base = series.bases[n];
      addBar(axes, series.x[n], base, base + value, colourAt(series, n), value);
    }
  });
}

// Each y holds five quantiles.
function drawBoxes(axes, series) {
  series.y.forEach(([lowest, low, median, high, highest], n) => {
    if (median === null) {
      return;
    }
    const colour = colourAt(series, n);
    const whisker = `M${axes.x(n)} ${axes.y(lowest)}V${axes.y(highest)}`;
    addShape(axes.svg, "path", { d: whisker, stroke: colour });
    const { x, width } = addBar(axes, n, low, high, colour, median);
    const middle = `M${x} ${axes.y(median)}h${width}`;
    addShape(axes.svg, "path", { d: middle, stroke: "white", "stroke-width": 2 });
  });
}

function drawPoints(axes, { x, y, labels, colour, rows }) {
  const points = axes.chart.series.flatMap((layer) => layer.x).length;
  const radius = Math.min(Math.max(30 / Math.sqrt(points), 1.8), 5);
  const showsLabels = points <= MOST_LABELLED_POINTS;
  x.forEach((value, n) => {
    if (y[n] === null) {
      return;
    }
    const cx = axes.x(value);
    const cy = axes.y(y[n]);
    const point = addShape(axes.svg, "circle", { cx, cy, r: radius, fill: colour, opacity: 0.8 });
    if (rows?.length) {
      point.dataset.row = rows[n];
    }
    if (labels[n]) {
      addTooltip(point, labels[n]);
    }
    if (labels[n] && showsLabels) {
      const isNearEdge = cx > 0.75 * axes.right;
      const labelX = isNearEdge ? cx - 8 : cx + 8;
      addText(axes.svg, labelX, cy + 4, shortened(labels[n]), isNearEdge ? "end" : "start");
    }
  });
}

function drawLine(axes, series, style = {}) {
  const d = `M${pathThrough(axes, series)}`;
  const stroke = { fill: "none", stroke: series.colour, "stroke-width": 1.4, ...style };
  addTooltip(addShape(axes.svg, "path", { d, ...stroke }), series.name);
}

function drawDashes(axes, series) {
  drawLine(axes, series, { "stroke-dasharray": "4 3" });
}

function drawArea(axes, series) {
  const d = `M${axes.x(series.x[0])} ${axes.y(0)}L${pathThrough(axes, series)}V${axes.y(0)}`;
  addShape(axes.svg, "path", { d, fill: series.colour });
}

// x holds the edges of the bins.
function drawHistogram(axes, { x, y, colour }) {
  const steps = y.map((count, n) => `V${axes.y(count)}H${axes.x(x[n + 1])}`).join("");
  const d = `M${axes.x(x[0])} ${axes.y(0)}${steps}V${axes.y(0)}`;
  addShape(axes.svg, "path", { d, fill: colour, opacity: 0.75 });
}

function drawSticks(axes, { x, y, labels, colour }) {
  x.forEach((value, n) => {
    const d = `M${axes.x(value)} ${axes.y(0)}V${axes.y(y[n])}`;
    addShape(axes.svg, "path", { d, stroke: colour, "stroke-width": 1.5 });
    if (labels[n]) {
      const label = shortened(labels[n], 24);
      addTurnedText(axes.svg, axes.x(value) + 3, axes.y(y[n]) - 4, 90, label, "start", {
        "font-size": 10,
      });
    }
  });
}

// Upright lines at x.
function drawLimits(axes, { x, colour }) {
  for (const value of x) {
    const d = `M${axes.x(value)} ${axes.top}V${axes.bottom}`;
    addShape(axes.svg, "path", { d, stroke: colour, "stroke-dasharray": "4 3" });
  }
}

const DRAW_ON_AXES = {
  bars: drawBars,
  boxes: drawBoxes,
  points: drawPoints,
  line: drawLine,
  dashes: drawDashes,
  area: drawArea,
  histogram: drawHistogram,
  sticks: drawSticks,
  limits: drawLimits,
};
const KINDS_FROM_ZERO = ["bars", "area", "histogram", "sticks"];

// Gives each series of bars its bases, and returns the heights of the stacks.
function stackBars(chart) {
  const heights = chart.names.map(() => 0);
  for (const series of chart.series.filter(({ kind }) => kind === "bars")) {
    series.bases = series.x.map((place) => heights[place]);
    series.x.forEach((place, n) => {
      heights[place] += series.y[n] ?? 0;
    });
  }
  return heights;
}

function drawOnAxes(svg, chart, width) {
  const xValues = [...(chart.x_range ?? []), ...chart.series.flatMap(({ x }) => x)];
  const yValues = chart.series.flatMap(({ y }) => y.flat()).filter((value) => value !== null);
  yValues.push(...(chart.y_range ?? []));
  if (chart.series.some(({ kind }) => KINDS_FROM_ZERO.includes(kind))) {
    yValues.push(0, ...stackBars(chart));
  }
  if (chart.series.some(({ kind, labels }) => kind === "sticks" && labels.length)) {
    yValues.push(1.9 * extentOf(yValues)[1]); // Room for the labels.
  }
  const axes = new Axes(svg, chart, width, xValues, yValues);
  axes.draw();
  for (const series of chart.series) {
    DRAW_ON_AXES[series.kind](axes, series);
  }
}
