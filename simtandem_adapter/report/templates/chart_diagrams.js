// The charts that have no axes: matrices and overlaps. Each has one series.

const MOST_MATRIX_NAMES = 16;
const MOST_WRITTEN_CORRELATIONS = 12;

// Draws on a canvas, since 200 samples make 40,000 cells.
function drawCells(svg, rows, left, size, low, high) {
  const lightness = linearScale(low, high, 95, 30);
  const colourOf = (value) => (value === null ? "#eee" : `hsl(202 80% ${lightness(value)}%)`);
  const canvas = document.createElement("canvas");
  canvas.width = rows.length;
  canvas.height = rows.length;
  const pen = canvas.getContext("2d");
  rows.forEach((row, y) => {
    row.forEach((value, x) => {
      pen.fillStyle = colourOf(value);
      pen.fillRect(x, y, 1, 1);
    });
  });
  const place = { x: left, y: 4, width: size, height: size };
  const style = "image-rendering: pixelated";
  addShape(svg, "image", { href: canvas.toDataURL(), ...place, style });

  [high, (high + low) / 2, low].forEach((value, n) => {
    const y = 4 + 20 * n;
    addShape(svg, "rect", { x: left + size + 15, y, width: 14, height: 14, fill: colourOf(value) });
    addText(svg, left + size + 35, y + 12, inDigits(Number(value.toFixed(3))), "start");
  });
}

function drawHeatmap(svg, chart) {
  const rows = chart.series[0].y;
  drawCells(svg, rows, 60, HEIGHT - 10, ...extentOf(rows.flat()));
}

function writeCorrelations(svg, rows, left, size, low) {
  const cell = size / rows.length;
  const digits = cell >= 28 ? 3 : 2;
  rows.forEach((row, y) => {
    row.forEach((r, x) => {
      const fill = r > (low + 1) / 2 ? "white" : "black";
      const style = { fill, "font-size": Math.min(12, cell / 2.7), "pointer-events": "none" };
      const text = r === null ? "" : r.toFixed(digits).replace("0.", ".");
      addText(svg, left + (x + 0.5) * cell, 7 + (y + 0.5) * cell, text, "middle", style);
    });
  });
}

function tellCorrelationUnderPointer(svg, rows, names) {
  const image = svg.querySelector("image");
  const readout = addText(svg, 476, HEIGHT - 4, "", "end", { class: "readout" });
  image.addEventListener("pointermove", (event) => {
    const box = image.getBoundingClientRect();
    const placeOf = (share) => Math.min(Math.floor(share * names.length), names.length - 1);
    const x = placeOf((event.clientX - box.left) / box.width);
    const y = placeOf((event.clientY - box.top) / box.height);
    readout.textContent = `${shortened(names[y])} and ${shortened(names[x])}: ${rows[y]?.[x] ?? ""}`;
  });
}

function drawCorrelations(svg, { names, series }) {
  const rows = series[0].y;
  const left = 14 + LETTER_WIDTH * longestName(names);
  const size = HEIGHT - 26 - 5 * longestName(names);
  const [low] = extentOf([0.99, 1, ...rows.flat().filter((r) => r !== null)]);
  drawCells(svg, rows, left, size, low, 1);
  if (names.length <= MOST_WRITTEN_CORRELATIONS) {
    writeCorrelations(svg, rows, left, size, low);
  }
  tellCorrelationUnderPointer(svg, rows, names);
  for (let n = 0; n < names.length; n += Math.ceil(names.length / MOST_MATRIX_NAMES)) {
    const middle = ((n + 0.5) * size) / names.length;
    addTooltip(addText(svg, left - 5, 8 + middle, shortened(names[n]), "end"), names[n]);
    addTurnedText(svg, left + middle + 3, size + 14, 45, shortened(names[n]), "end");
  }
}

// In an overlap, each x says which engines have found something, and its y how much.

// The circles are equal: engines mostly agree, which would leave no room for the rest.
function drawVenn(svg, { names, series }, width) {
  const radius = 80;
  const angles = names.length === 2 ? [180, 0] : [150, 30, 270];
  const centres = angles.map((degrees) => ({
    x: 0.55 * radius * Math.cos((degrees * Math.PI) / 180),
    y: -0.55 * radius * Math.sin((degrees * Math.PI) / 180),
  }));
  const group = addShape(svg, "g", { transform: `translate(${width / 2} 135)` });
  centres.forEach(({ x, y }, n) => {
    addShape(group, "circle", { cx: x, cy: y, r: radius, fill: PALETTE[n], opacity: 0.35 });
    const name = shortened(names[n], 28);
    if (n === 2) {
      addText(group, 0, y + radius + 16, name);
    } else {
      addText(group, x / 2, y - radius - 8, name, n === 0 ? "end" : "start");
    }
  });
  const sizes = new Map(series[0].x.map((engines, n) => [String(engines), series[0].y[n]]));
  for (let bits = 1; bits < 2 ** names.length; bits++) {
    const engines = names.map((_, n) => Boolean(bits & (1 << n)));
    const members = centres.filter((_, n) => engines[n]);
    const stretch = (members.length === 1 ? 1.9 : 2.4) / members.length;
    const x = stretch * members.reduce((sum, centre) => sum + centre.x, 0);
    const y = stretch * members.reduce((sum, centre) => sum + centre.y, 0);
    addText(group, x, y + 4, inDigits(sizes.get(String(engines)) ?? 0));
  }
}

function drawUpset(svg, { names, series }, width) {
  const { x: intersections, y: sizes, colour } = series[0];
  const rowHeight = Math.min(18, 150 / names.length);
  const floor = HEIGHT - rowHeight * (names.length + 0.5);
  const left = 20 + LETTER_WIDTH * longestName(names);
  const step = Math.min((width - left) / sizes.length, 60);
  const rowY = (engine) => floor + rowHeight * (engine + 0.8);
  const barTop = linearScale(0, Math.max(...sizes), floor, 20);
  names.forEach((name, engine) => addText(svg, left - 8, rowY(engine) + 4, shortened(name), "end"));
  intersections.forEach((engines, n) => {
    const cx = left + (n + 0.5) * step;
    const y = barTop(sizes[n]);
    const bar = { x: cx - 0.4 * step, y, width: 0.8 * step, height: floor - y, fill: colour };
    addShape(svg, "rect", bar);
    addText(svg, cx, y - 4, inDigits(sizes[n]));
    engines.forEach((hasThem, engine) => {
      addShape(svg, "circle", { cx, cy: rowY(engine), r: 5, fill: hasThem ? "#333" : "#ddd" });
    });
    const d = `M${cx} ${rowY(engines.indexOf(true))}V${rowY(engines.lastIndexOf(true))}`;
    addShape(svg, "path", { d, stroke: "#333", "stroke-width": 2 });
  });
}

const DRAW_DIAGRAM = {
  heatmap: drawHeatmap,
  correlations: drawCorrelations,
  venn: drawVenn,
  upset: drawUpset,
};
