const PROTON = 1.007276;
const PLOT = { left: 50, right: 985, top: 80, bottom: 290, mirror: 120 };
const SHADES = { b: "#0072b2", y: "#d55e00", c: "#009e73", z: "#b0508a" };

let [view, zoom] = [null, null];

function unpack(text, Kind) {
  return new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

function shape(name, attributes, text = "") {
  const svg = document.getElementById("spectrum");
  const element = document.createElementNS(svg.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return svg.appendChild(element);
}

function ionsOf(masses, series, precursorCharge) {
  const total = masses.reduce((sum, mass) => sum + mass, 0);
  const ions = [];
  for (let charge = 1; charge <= Math.min(precursorCharge, 2); charge++) {
    let prefix = 0;
    for (let bond = 1; bond < masses.length; bond++) {
      prefix += masses[bond - 1];
      for (const kind of series) {
        const isSuffix = "yz".includes(kind);
        const mz = ((isSuffix ? total - prefix : prefix) + data.offsets[kind]) / charge + PROTON;
        const name = kind + (isSuffix ? masses.length - bond : bond) + (charge > 1 ? "²⁺" : "");
        ions.push({ kind, isSuffix, bond, charge, mz, name });
      }
    }
  }
  return ions;
}

// Each ion takes the most intense free peak within the tolerance.
function annotate(ions, mzs, heights, [da, fraction]) {
  const ionAt = new Map();
  for (const ion of ions) {
    const reach = da + fraction * ion.mz;
    const near = [...mzs.keys()].filter((p) => Math.abs(mzs[p] - ion.mz) <= reach && !ionAt.has(p));
    if (near.length) ionAt.set(near.reduce((a, b) => (heights[b] > heights[a] ? b : a)), ion);
  }
  return ionAt;
}

function drawSequence(letters, marks, found) {
  const step = Math.min(22, (PLOT.right - PLOT.left) / letters.length);
  const style = { y: 27, "text-anchor": "middle", "font-size": step * 0.8 };
  [...letters].forEach((letter, i) => {
    if (marks[i]) shape("circle", { cx: PLOT.left + (i + 0.5) * step, cy: 27 - step * 0.28, r: step * 0.45, fill: "#fde39b", class: "modified" });
    shape("text", { x: PLOT.left + (i + 0.5) * step, ...style }, letter);
  });
  const named = Object.entries(marks).map(([i, name]) => `${letters[i]}${+i + 1} ${name}`);
  shape("text", { x: PLOT.left, y: 52, "font-size": 12, fill: "#555" }, named.join(", "));
  for (const ion of found) {
    const turn = ion.isSuffix ? `v-14h${step / 3}` : `v14h${-step / 3}`;
    shape("path", { d: `M${PLOT.left + ion.bond * step} 21${turn}`, fill: "none", stroke: SHADES[ion.kind], "stroke-width": 1.5 });
  }
}

// Four heights to a bond: y, b, and both again with two charges.
function drawPrediction(ions, heights, xOf, low, high) {
  for (const ion of ions.filter(({ mz }) => low <= mz && mz <= high)) {
    const height = heights[4 * (ion.bond - 1) + 2 * (ion.charge - 1) + (ion.isSuffix ? 0 : 1)];
    const line = `M${xOf(ion.mz)} ${PLOT.bottom}v${(height / 255) * PLOT.mirror}`;
    if (height) shape("path", { d: line, stroke: SHADES[ion.kind], "stroke-width": 1.8, opacity: 0.6, class: "predicted" });
  }
  shape("text", { transform: `translate(35 ${PLOT.bottom + PLOT.mirror / 2}) rotate(-90)`, "font-size": 12, "text-anchor": "middle" }, "predicted");
}

function drawAxes(xOf, low, high, floor) {
  const small = { "font-size": 12, "text-anchor": "middle" };
  shape("path", { d: `M${PLOT.left} ${PLOT.top}V${floor}H${PLOT.right}M${PLOT.left} ${PLOT.bottom}H${PLOT.right}`, fill: "none", stroke: "black" });
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].find((each) => (high - low) / each <= 15) ?? 10000;
  for (let mz = Math.ceil(low / step) * step; mz <= high; mz += step) {
    shape("path", { d: `M${xOf(mz)} ${floor}v4`, stroke: "black" });
    shape("text", { x: xOf(mz), y: floor + 17, ...small }, +mz.toFixed(1));
  }
  shape("text", { x: 515, y: floor + 35, ...small }, "m/z");
  shape("text", { transform: "translate(35 180) rotate(-90)", ...small }, "relative intensity");
}

function drawSpectrum(row) {
  const svg = document.getElementById("spectrum");
  const caption = document.getElementById("caption");
  const packed = data.spectra[row];
  svg.replaceChildren();
  svg.style.display = packed ? "" : "none";
  if (!packed) {
    const why = `The report keeps ${data.most_spectra} spectra, first the best of each accepted peptide. This one is not among them.`;
    caption.textContent = row === undefined ? "" : why;
    return;
  }
  const [mzs, heights] = [unpack(packed[3], Float32Array), unpack(packed[4], Uint8Array)];
  const { peptide, charge, spectrum, title } = data.columns;
  const ions = ionsOf(unpack(packed[1], Float32Array), packed[2], charge[row]);
  const ionAt = annotate(ions, mzs, heights, packed[5]);
  if (view?.row !== row) zoom = null;
  const [low, high] = zoom ?? [Math.floor(mzs[0] / 100) * 100, Math.floor(mzs.at(-1) / 100) * 100 + 100];
  view = { row, low, high };
  const inView = [...mzs.keys()].filter((peak) => low <= mzs[peak] && mzs[peak] <= high).sort((a, b) => heights[b] - heights[a]);
  const xOf = (mz) => PLOT.left + ((mz - low) / (high - low)) * (PLOT.right - PLOT.left);
  const labels = [];
  for (const peak of inView) {
    const [x, y] = [xOf(mzs[peak]), PLOT.bottom - (heights[peak] / heights[inView[0]]) * (PLOT.bottom - PLOT.top)];
    const ion = ionAt.get(peak);
    shape("path", { d: `M${x} ${PLOT.bottom}V${y}`, stroke: ion ? SHADES[ion.kind] : "#aaa", "stroke-width": ion ? 1.8 : 1 });
    if (!ion) continue;
    let at = y - 4;
    while (labels.some(([lx, ly]) => Math.abs(lx - x) < 26 && Math.abs(ly - at) < 12)) at -= 6;
    labels.push([x, at]);
    shape("text", { x, y: at, fill: SHADES[ion.kind], "font-size": 12, "text-anchor": "middle", class: "ion" }, ion.name);
  }
  const floor = PLOT.bottom + (packed[6] ? PLOT.mirror + 5 : 0);
  if (packed[6]) drawPrediction(ions, unpack(packed[6], Uint8Array), xOf, low, high);
  svg.setAttribute("viewBox", `0 0 1000 ${floor + 40}`);
  drawAxes(xOf, low, high, floor);
  drawSequence(packed[0], packed[7], ionAt.values());
  caption.textContent = `${peptide[row]}, ${charge[row]}+, in the strongest peaks of ${spectrum[row]} ${title[row]}`.trim() + (packed[6] ? ". Below: as predicted for HCD without tags." : "");
}

const viewer = document.getElementById("spectrum");
const xAt = (event) => Math.min(Math.max(new DOMPoint(event.clientX, 0).matrixTransform(viewer.getScreenCTM().inverse()).x, PLOT.left), PLOT.right);

viewer.onpointerdown = (start) => {
  const band = shape("rect", { y: PLOT.top, height: PLOT.bottom - PLOT.top, fill: "#0072b2", opacity: 0.15 });
  const span = (event) => [xAt(start), xAt(event)].sort((a, b) => a - b);
  viewer.setPointerCapture(start.pointerId);
  viewer.onpointermove = (event) => {
    const [from, to] = span(event);
    band.setAttribute("x", from);
    band.setAttribute("width", to - from);
  };
  viewer.onpointerup = viewer.onpointercancel = (event) => {
    const [from, to] = span(event);
    const mzAt = (x) => view.low + ((x - PLOT.left) / (PLOT.right - PLOT.left)) * (view.high - view.low);
    viewer.onpointermove = viewer.onpointerup = viewer.onpointercancel = null;
    if (event.type === "pointerup" && to - from > 5) zoom = [mzAt(from), Math.max(mzAt(to), mzAt(from) + 1)];
    drawSpectrum(view.row);
  };
};
document.getElementById("whole").onclick = () => { zoom = null; drawSpectrum(view?.row); };
document.getElementById("save").onclick = () => {
  const file = new Blob([new XMLSerializer().serializeToString(viewer)], { type: "image/svg+xml" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "spectrum.svg" }).click();
};
