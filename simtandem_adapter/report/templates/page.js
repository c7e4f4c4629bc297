// What the scripts of all pages share. Text from the data goes only through textContent.

function byId(id) {
  return document.getElementById(id);
}

function addElement(parent, tag, text = "", className = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  element.className = className;
  return parent.appendChild(element);
}

function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    shape.setAttribute(name, value);
  }
  shape.textContent = text;
  return parent.appendChild(shape);
}

function addText(svg, x, y, text, anchor = "middle", style = {}) {
  return addShape(svg, "text", { x, y, "text-anchor": anchor, ...style }, text);
}

function addTurnedText(svg, x, y, degrees, text, anchor, style = {}) {
  const transform = `translate(${x} ${y}) rotate(${-degrees})`;
  return addShape(svg, "text", { transform, "text-anchor": anchor, ...style }, text);
}

function addTooltip(shape, text) {
  addShape(shape, "title", {}, text);
}

function unpack(base64, ArrayType) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new ArrayType(bytes.buffer);
}

function inDigits(value) {
  if (Math.abs(value) >= 1e6) {
    return value.toExponential(2).replace(/\.?0*e\+/, "e");
  }
  return value.toLocaleString("en", { maximumSignificantDigits: 6 });
}

// Names mostly differ at their ends, so the beginning is dropped.
function shortened(text, most = 16) {
  return text.length > most ? `…${text.slice(1 - most)}` : text;
}

// With all the digits that a quantity has.
function inFullDigits(value) {
  const digits = value < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 };
  return Number(value.toPrecision(7)).toLocaleString("en", digits);
}

function asProbability(value) {
  return value && value < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(2)));
}

// After Back, the browser restores a control only once the page has loaded.
function whenChanged(control, eventName, action) {
  control.addEventListener(eventName, action);
  window.addEventListener("pageshow", action);
  action();
}

function saveSvg(svg, name) {
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name.replace(/[^\p{L}\p{N}]+/gu, "_")}.svg`;
  link.click();
}
