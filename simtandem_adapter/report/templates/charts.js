const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555"];
const [WIDTH, HEIGHT, MOST_NAMES, MOST_IN_LEGEND] = [480, 290, 30, 10];

function element(parent, name, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(name), { textContent: text, className }));
}

function shape(svg, name, attributes, text = "", tip = "") {
  const made = svg.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  if (tip) shape(made, "title", {}, tip);
  return made;
}

const shortened = (text, most = 16) => (text.length > most ? `…${text.slice(1 - most)}` : text);
const inDigits = (value) => (Math.abs(value) >= 1e6 ? value.toExponential(2).replace(/\.?0*e\+/, "e") : (+value.toPrecision(6)).toLocaleString("en"));

// A range that holds the values and ends on round numbers, with its ticks.
function ticksOf(values) {
  let [low, high] = values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);
  if (!(low < high)) [low, high] = [low > 0 && isFinite(low) ? 0 : (isFinite(low) ? low : 0), isFinite(high) ? high + 1 : 1];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 6);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

function drawNames(svg, names, xOf, y) {
  const every = Math.ceil(names.length / MOST_NAMES);
  names.forEach((name, n) => {
    const how = isTilted(names) ? { transform: `translate(${xOf(n) + 3} ${y + 10}) rotate(-45)`, "text-anchor": "end" } : { x: xOf(n), y: y + 16, "text-anchor": "middle" };
    if (n % every === 0) shape(svg, "text", how, shortened(name), name);
  });
}

const longest = (names) => Math.max(0, ...names.map((name) => shortened(name).length));
const isTilted = (names) => names.length * (longest(names) + 1) * 7 > WIDTH - 70;
const roomFor = (names) => (isTilted(names) ? 20 + 5 * longest(names) : 28);

// A canvas, since 200 samples make 40,000 cells.
function drawMatrix(svg, { names, series: [{ y: rows }] }) {
  const [left, size] = [14 + 7 * longest(names), HEIGHT - 26 - 5 * longest(names)];
  const low = rows.flat().reduce((least, r) => Math.min(least, r ?? 1), 0.99);
  const canvas = Object.assign(document.createElement("canvas"), { width: names.length, height: names.length });
  const pen = canvas.getContext("2d");
  const shade = (r) => (r === null ? "#eee" : `hsl(202 80% ${95 - (65 * (r - low)) / (1 - low)}%)`);
  rows.forEach((row, i) => row.forEach((r, j) => Object.assign(pen, { fillStyle: shade(r) }).fillRect(j, i, 1, 1)));
  shape(svg, "image", { href: canvas.toDataURL(), x: left, y: 4, width: size, height: size, style: "image-rendering: pixelated" });
  const at = (n) => ((n + 0.5) * size) / names.length;
  names.forEach((name, n) => {
    if (n % Math.ceil(names.length / 16)) return;
    shape(svg, "text", { x: left - 5, y: 8 + at(n), "text-anchor": "end" }, shortened(name), name);
    shape(svg, "text", { transform: `translate(${left + at(n) + 3} ${size + 14}) rotate(-45)`, "text-anchor": "end" }, shortened(name));
  });
  [1, (1 + low) / 2, low].forEach((r, n) => {
    shape(svg, "rect", { x: left + size + 15, y: 4 + 20 * n, width: 14, height: 14, fill: shade(r) });
    shape(svg, "text", { x: left + size + 35, y: 16 + 20 * n }, r.toFixed(3));
  });
}

function drawPlot(svg, chart) {
  const { names, series } = chart;
  const area = { left: 74, right: WIDTH - 16, top: 8, bottom: HEIGHT - (names.length ? roomFor(names) : 40) };
  const stacked = names.map(() => 0);
  const bases = series.map(({ kind, x, y }) => y.map((value, n) => (kind === "bars" ? (stacked[x[n]] += value) - value : 0)));
  const fromZero = series.some(({ kind }) => kind === "bars" || kind === "area") ? [0, ...stacked] : [];
  const yTicks = ticksOf([...fromZero, ...series.flatMap(({ y }) => y.flat()).filter((value) => value !== null)]);
  const xTicks = names.length ? [-0.5, names.length - 0.5] : ticksOf(series.flatMap(({ x }) => x));
  const scale = (ticks, from, to) => (value) => from + ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (to - from);
  const [xOf, yOf] = [scale(xTicks, area.left, area.right), scale(yTicks, area.bottom, area.top)];
  for (const tick of yTicks) {
    shape(svg, "path", { d: `M${area.left} ${yOf(tick)}H${area.right}`, stroke: tick === 0 ? "#888" : "#e8e8e8" });
    shape(svg, "text", { x: area.left - 5, y: yOf(tick) + 4, "text-anchor": "end" }, inDigits(tick));
  }
  if (names.length) drawNames(svg, names, xOf, area.bottom);
  else for (const tick of xTicks) shape(svg, "text", { x: xOf(tick), y: area.bottom + 16, "text-anchor": "middle" }, inDigits(tick));
  shape(svg, "text", { x: (area.left + area.right) / 2, y: HEIGHT - 5, "text-anchor": "middle" }, chart.x);
  shape(svg, "text", { transform: `translate(11 ${(area.top + area.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, chart.y);
  const half = Math.min(0.4 * (xOf(1) - xOf(0)), 25);
  series.forEach(({ kind, x, y, name, colour, marked, labels }, layer) => {
    const path = x.map((at, n) => `${xOf(at)} ${yOf(y[n])}`).join("L");
    if (kind === "line") shape(svg, "path", { d: `M${path}`, fill: "none", stroke: colour, "stroke-width": 1.4 }, "", name);
    if (kind === "area") shape(svg, "path", { d: `M${xOf(x[0])} ${yOf(0)}L${path}V${yOf(0)}`, fill: colour });
    y.forEach((value, n) => {
      if ([value].flat().includes(null)) return;
      const [at, fill, base] = [xOf(x[n]), marked?.[n] ? "#d55e00" : colour, bases[layer][n]];
      const box = (from, to, tip) => shape(svg, "rect", { x: at - half, y: yOf(to), width: 2 * half, height: yOf(from) - yOf(to), fill }, "", `${names[x[n]]}: ${inDigits(tip)}`);
      if (kind === "bars") box(base, base + value, value);
      if (kind === "boxes") {
        shape(svg, "path", { d: `M${at} ${yOf(value[0])}V${yOf(value[4])}`, stroke: fill });
        box(value[1], value[3], value[2]);
        shape(svg, "path", { d: `M${at - half} ${yOf(value[2])}h${2 * half}`, stroke: "white", "stroke-width": 2 });
      }
      if (kind === "points") shape(svg, "circle", { cx: at, cy: yOf(value), r: labels ? 5 : 1.8, fill, opacity: 0.8 }, "", labels?.[n]);
      if (kind === "points" && labels && series.flatMap((each) => each.x).length <= 12) {
        const isRight = at > WIDTH * 0.75;
        shape(svg, "text", { x: at + (isRight ? -8 : 8), y: yOf(value) + 4, "text-anchor": isRight ? "end" : "start" }, shortened(labels[n]));
      }
    });
  });
}

function showCharts(id, charts) {
  const panels = document.getElementById(id);
  panels?.replaceChildren();
  for (const chart of charts) {
    const figure = element(panels, "figure", "", "panel chart");
    element(figure, "h3", chart.title);
    element(figure, "figcaption", chart.note, "note");
    chart.series.forEach((each, n) => (each.colour ??= COLOURS[n % COLOURS.length]));
    const svg = shape(figure, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": chart.title, "font-size": 12 });
    (chart.series[0].kind === "matrix" ? drawMatrix : drawPlot)(svg, chart);
    const named = chart.series.filter(({ name }) => name);
    const legend = element(figure, "p", "", "note legend");
    for (const { name, colour } of named.length <= MOST_IN_LEGEND ? named : []) element(legend, "span", name).style.borderColor = colour;
  }
}
