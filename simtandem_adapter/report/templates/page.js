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

function saveSvg(svg, name) {
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name.replace(/[^\p{L}\p{N}]+/gu, "_")}.svg`;
  link.click();
}

// A table that shows one page of its rows. A row is chosen by a click or by Enter.
class PagedTable {
  // fill(line, row) adds a row's cells, and describe(range) gives the text beside the buttons.
  constructor({ id, perPage, fill, describe, onChoose }) {
    Object.assign(this, { perPage, fill, describe, onChoose });
    this.body = byId(id).tBodies[0];
    this.position = byId(`${id}-position`);
    this.previous = byId(`${id}-previous`);
    this.next = byId(`${id}-next`);
    this.previous.addEventListener("click", () => this.turnTo(this.first - perPage));
    this.next.addEventListener("click", () => this.turnTo(this.first + perPage));
  }

  show(rows, chosen) {
    this.rows = rows;
    this.chosen = chosen;
    this.turnTo(0);
  }

  turnTo(first) {
    this.first = first;
    this.shown = this.rows.slice(first, first + this.perPage);
    this.body.replaceChildren();
    this.shown.forEach((row) => this.addLine(row));
    this.mark(this.chosen);
    const range = `${first + 1} to ${first + this.shown.length} of ${inDigits(this.rows.length)}`;
    this.position.textContent = this.describe(this.rows.length ? range : "");
    this.previous.disabled = first === 0;
    this.next.disabled = first + this.perPage >= this.rows.length;
  }

  mark(chosen) {
    this.chosen = chosen;
    this.shown.forEach((row, n) => this.body.rows[n].classList.toggle("chosen", row === chosen));
  }

  addLine(row) {
    const line = addElement(this.body, "tr");
    this.fill(line, row);
    line.tabIndex = 0;
    line.addEventListener("click", () => this.onChoose(row));
    line.addEventListener("keydown", (event) => {
      if (event.key === "Enter") {
        this.onChoose(row);
      }
    });
  }
}
