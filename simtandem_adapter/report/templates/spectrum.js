// A PSM in its annotated spectrum, with the predicted intensities mirrored below.

const PROTON = 1.007276;
const PLOT = { left: 60, right: 985, top: 80, bottom: 290, mirror: 120 };
const ION_COLOURS = { b: "#0072b2", y: "#d55e00", c: "#009e73", z: "#b0508a" };
const FULL_HEIGHT = 255;
const LABEL_HEIGHT = 14;
const MZ_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];

const viewer = byId("spectrum");
// The row that is shown, and its range of m/z.
let view = null;

function ionsOf(masses, allSeries, precursorCharge) {
  const total = masses.reduce((sum, mass) => sum + mass, 0);
  const ions = [];
  for (let charge = 1; charge <= Math.min(precursorCharge, 2); charge++) {
    let prefix = 0;
    for (let bond = 1; bond < masses.length; bond++) {
      prefix += masses[bond - 1];
      for (const series of allSeries) {
        const isSuffix = "yz".includes(series);
        const mass = (isSuffix ? total - prefix : prefix) + data.offsets[series];
        const length = isSuffix ? masses.length - bond : bond;
        const name = `${series}${length}${charge > 1 ? "²⁺" : ""}`;
        const colour = ION_COLOURS[series];
        ions.push({ isSuffix, bond, charge, mz: mass / charge + PROTON, name, colour });
      }
    }
  }
  return ions;
}

// The most intense first.
function peaksOf(spectrum) {
  const heights = unpack(spectrum.heights, Uint8Array);
  const peaks = [...unpack(spectrum.mz, Float32Array)].map((mz, n) => ({ mz, height: heights[n] }));
  return peaks.sort((a, b) => b.height - a.height);
}

// Each ion takes the most intense free peak within the tolerance.
function annotate(peaks, ions, [da, fraction]) {
  for (const ion of ions) {
    const reach = da + fraction * ion.mz;
    const peak = peaks.find(({ mz, ion: owner }) => !owner && Math.abs(mz - ion.mz) <= reach);
    if (peak) {
      peak.ion = ion;
    }
  }
}

function isInView({ mz }) {
  return view.low <= mz && mz <= view.high;
}

function xOf(mz) {
  return linearScale(view.low, view.high, PLOT.left, PLOT.right)(mz);
}

function errorInPpm({ mz, ion }) {
  return ((mz - ion.mz) / ion.mz) * 1e6;
}

function percentOf(peak) {
  return (100 * peak.height) / FULL_HEIGHT;
}

function describePeak(peak) {
  const measured = `m/z ${peak.mz.toFixed(4)}, ${percentOf(peak).toFixed(0)}%`;
  return peak.ion ? `${peak.ion.name}: ${measured}, ${errorInPpm(peak).toFixed(1)} ppm` : measured;
}

// The lowest free place above its peak. A label that finds none is left to the tooltip.
function placeForLabel(name, x, top, labels) {
  const halfWidth = (name.length * LETTER_WIDTH) / 2;
  for (let y = top - 4; y >= PLOT.top - 16; y -= 4) {
    const collides = (label) =>
      Math.abs(label.x - x) < label.halfWidth + halfWidth && Math.abs(label.y - y) < LABEL_HEIGHT;
    if (!labels.some(collides)) {
      return { x, y, halfWidth };
    }
  }
  return null;
}

// The highest peak in view fills the plot.
function drawPeaks(peaks) {
  const highest = peaks.length ? percentOf(peaks[0]) : 100;
  const yOf = linearScale(0, highest, PLOT.bottom, PLOT.top);
  for (const tick of roundTicks([0, highest]).filter((percent) => percent <= highest)) {
    addShape(viewer, "path", { d: `M${PLOT.left} ${yOf(tick)}h-4`, stroke: "black" });
    addText(viewer, PLOT.left - 6, yOf(tick) + 4, inDigits(tick), "end", { class: "intensity" });
  }
  const labels = [];
  for (const peak of peaks) {
    const { ion } = peak;
    const x = xOf(peak.mz);
    const top = yOf(percentOf(peak));
    const d = `M${x} ${PLOT.bottom}V${top}`;
    addShape(viewer, "path", { d, stroke: ion?.colour ?? "#aaa", "stroke-width": ion ? 1.8 : 1 });
    const target = addShape(viewer, "path", { d, stroke: "transparent", "stroke-width": 6 });
    addTooltip(target, describePeak(peak));
    const label = ion && placeForLabel(ion.name, x, top, labels);
    if (label) {
      labels.push(label);
      const leader = { d: `M${x} ${top}V${label.y + 2}`, "stroke-dasharray": "1 3" };
      addShape(viewer, "path", { ...leader, stroke: ion.colour });
    }
    peak.label = label;
  }
  // Last, and with a white edge, so that no peak runs through a label.
  const edge = { stroke: "white", "stroke-width": 3, "paint-order": "stroke", class: "ion" };
  for (const { ion, label } of peaks.filter((peak) => peak.label)) {
    addText(viewer, label.x, label.y, ion.name, "middle", { fill: ion.colour, ...edge });
  }
}

function listMatches(peaks) {
  const body = byId("peaks").tBodies[0];
  body.replaceChildren();
  for (const peak of peaks.filter(({ ion }) => ion).sort((a, b) => a.mz - b.mz)) {
    const line = addElement(body, "tr");
    addElement(line, "td", peak.ion.name);
    addElement(line, "td", peak.mz.toFixed(4), "number");
    addElement(line, "td", errorInPpm(peak).toFixed(1), "number");
    addElement(line, "td", (peak.mz - peak.ion.mz).toFixed(4), "number");
    addElement(line, "td", percentOf(peak).toFixed(0), "number");
  }
}

function saveSpectrum() {
  const { peptide, charge, spectrum } = data.columns;
  const title = `${peptide[view.row]}, ${charge[view.row]}+, ${spectrum[view.row]}`;
  const copy = viewer.cloneNode(true);
  const { width, height } = viewer.viewBox.baseVal;
  copy.setAttribute("viewBox", `0 -20 ${width} ${height + 20}`);
  addText(copy, PLOT.left, -4, title, "start", { "font-weight": "bold" });
  saveSvg(copy, title);
}

// There are four heights to a bond: y, b, and both again with two charges.
function drawPrediction(ions, heights) {
  for (const ion of ions.filter(isInView)) {
    const height = heights[4 * (ion.bond - 1) + 2 * (ion.charge - 1) + (ion.isSuffix ? 0 : 1)];
    if (height) {
      const d = `M${xOf(ion.mz)} ${PLOT.bottom}v${(height / FULL_HEIGHT) * PLOT.mirror}`;
      const stroke = { stroke: ion.colour, "stroke-width": 1.8, opacity: 0.6 };
      addShape(viewer, "path", { d, ...stroke, class: "predicted" });
    }
  }
  addTurnedText(viewer, 18, PLOT.bottom + PLOT.mirror / 2, 90, "predicted", "middle");
}

function drawAxes(floor, basePeak) {
  const { left, right, top, bottom } = PLOT;
  const frame = `M${left} ${top}V${floor}H${right}M${left} ${bottom}H${right}`;
  addShape(viewer, "path", { d: frame, fill: "none", stroke: "black" });
  const step = MZ_STEPS.find((size) => (view.high - view.low) / size <= 15) ?? 10000;
  for (let mz = Math.ceil(view.low / step) * step; mz <= view.high; mz += step) {
    addShape(viewer, "path", { d: `M${xOf(mz)} ${floor}v4`, stroke: "black" });
    addText(viewer, xOf(mz), floor + 17, Number(mz.toFixed(1)));
  }
  addText(viewer, (left + right) / 2, floor + 35, "m/z");
  addTurnedText(viewer, 18, (top + bottom) / 2, 90, `% of ${inDigits(basePeak)}`, "middle");
}

function drawSequence({ letters, modifications }, matchedIons) {
  const step = Math.min(22, (PLOT.right - PLOT.left) / letters.length);
  [...letters].forEach((letter, n) => {
    const x = PLOT.left + (n + 0.5) * step;
    if (modifications[n]) {
      const circle = { cx: x, cy: 27 - step * 0.28, r: step * 0.45 };
      addShape(viewer, "circle", { ...circle, fill: "#fde39b", class: "modified" });
    }
    addText(viewer, x, 27, letter, "middle", { "font-size": step * 0.8 });
  });
  const sites = Object.entries(modifications).map(
    ([place, name]) => `${letters[place]}${Number(place) + 1} ${name}`,
  );
  addText(viewer, PLOT.left, 52, sites.join(", "), "start", { fill: "#555" });
  for (const ion of matchedIons) {
    const hook = ion.isSuffix ? `v-14h${step / 3}` : `v14h${-step / 3}`;
    const d = `M${PLOT.left + ion.bond * step} 21${hook}`;
    addShape(viewer, "path", { d, fill: "none", stroke: ion.colour, "stroke-width": 1.5 });
  }
}

function captionOf(row) {
  if (row === undefined) {
    return "";
  }
  if (!data.spectra[row]) {
    const kept = `The report keeps ${data.most_spectra} spectra`;
    return `${kept}, first the best of each accepted peptide. This one is not among them.`;
  }
  const { peptide, charge, spectrum, title } = data.columns;
  const source = `${spectrum[row]} ${title[row]}`.trim();
  const caption = `${peptide[row]}, ${charge[row]}+, in the strongest peaks of ${source}`;
  const below = data.spectra[row].predicted ? ". Below: as predicted for HCD without tags." : "";
  return caption + below;
}

function wholeRange(peaks) {
  const mzs = peaks.map(({ mz }) => mz);
  const low = Math.floor(Math.min(...mzs) / 100) * 100;
  const high = Math.floor(Math.max(...mzs) / 100) * 100 + 100;
  return { low, high };
}

function showSpectrum(row, range = null) {
  const spectrum = data.spectra[row];
  byId("caption").textContent = captionOf(row);
  viewer.replaceChildren();
  viewer.style.display = spectrum ? "" : "none";
  if (!spectrum) {
    view = null;
    listMatches([]);
    return;
  }
  const peaks = peaksOf(spectrum);
  const masses = unpack(spectrum.masses, Float32Array);
  const ions = ionsOf(masses, spectrum.series, data.columns.charge[row]);
  annotate(peaks, ions, spectrum.tolerance);
  view = { row, ...(range ?? wholeRange(peaks)) };

  drawPeaks(peaks.filter(isInView));
  let floor = PLOT.bottom;
  if (spectrum.predicted) {
    drawPrediction(ions, unpack(spectrum.predicted, Uint8Array));
    floor += PLOT.mirror + 5;
  }
  viewer.setAttribute("viewBox", `0 0 1000 ${floor + 40}`);
  drawAxes(floor, spectrum.base_peak);
  listMatches(peaks);
  drawSequence(spectrum, peaks.map(({ ion }) => ion).filter(Boolean));
}

function pointerX(event) {
  const point = new DOMPoint(event.clientX, 0).matrixTransform(viewer.getScreenCTM().inverse());
  return Math.min(Math.max(point.x, PLOT.left), PLOT.right);
}

// Dragging marks a band, which becomes the new range.
function startZooming(start) {
  const style = { fill: "#0072b2", opacity: 0.15 };
  const band = addShape(viewer, "rect", { y: PLOT.top, height: PLOT.bottom - PLOT.top, ...style });
  const edgesAt = (event) => [pointerX(start), pointerX(event)].sort((a, b) => a - b);
  const dragging = new AbortController();

  function move(event) {
    const [from, to] = edgesAt(event);
    band.setAttribute("x", from);
    band.setAttribute("width", to - from);
  }

  function end(event) {
    dragging.abort();
    band.remove();
    const [from, to] = edgesAt(event);
    if (event.type === "pointerup" && to - from > 5) {
      const mzAt = linearScale(PLOT.left, PLOT.right, view.low, view.high);
      showSpectrum(view.row, { low: mzAt(from), high: Math.max(mzAt(to), mzAt(from) + 1) });
    }
  }

  viewer.setPointerCapture(start.pointerId);
  viewer.addEventListener("pointermove", move, { signal: dragging.signal });
  viewer.addEventListener("pointerup", end, { signal: dragging.signal });
  viewer.addEventListener("pointercancel", end, { signal: dragging.signal });
}

viewer.addEventListener("pointerdown", startZooming);
byId("whole").addEventListener("click", () => view && showSpectrum(view.row));
byId("save").addEventListener("click", () => view && saveSpectrum());
