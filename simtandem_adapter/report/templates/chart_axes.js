// The axes of a chart. They turn values into places in the drawing.

const HEIGHT = 290;
const MOST_NAMES = 30;
const LETTER_WIDTH = 7;

function extentOf(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low < high) {
    return [low, high];
  }
  return values.length ? [Math.min(low, 0), high + 1] : [0, 1];
}

// Round numbers, of which the first and the last enclose all values.
function roundTicks(values) {
  const [low, high] = extentOf(values);
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 6);
  const first = Math.floor(low / step);
  const last = Math.ceil(high / step);
  return Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
}

function powersOfTen(counts) {
  const [, high] = extentOf([1, ...counts]);
  return Array.from({ length: Math.ceil(Math.log10(high)) + 1 }, (_, n) => 10 ** n);
}

function linearScale(low, high, from, to) {
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

function longestName(names) {
  return Math.max(0, ...names.map((name) => shortened(name).length));
}

class Axes {
  // xValues and yValues are all that must fit.
  constructor(svg, chart, width, xValues, yValues) {
    this.svg = svg;
    this.chart = chart;
    this.left = 74;
    this.right = width - 24;
    this.top = 8;
    const nameWidth = (longestName(chart.names) + 1) * LETTER_WIDTH;
    this.areNamesTilted = chart.names.length * nameWidth > this.right - this.left;
    this.bottom = HEIGHT - this.roomBelow();

    this.xTicks = chart.names.length ? [-0.5, chart.names.length - 0.5] : roundTicks(xValues);
    this.x = linearScale(this.xTicks[0], this.xTicks.at(-1), this.left, this.right);
    if (chart.is_logarithmic) {
      this.yTicks = powersOfTen(yValues);
      const ofLog = linearScale(-0.2, Math.log10(this.yTicks.at(-1)), this.bottom, this.top);
      this.y = (value) => (value ? ofLog(Math.log10(value)) : this.bottom);
    } else {
      this.yTicks = roundTicks(yValues);
      this.y = linearScale(this.yTicks[0], this.yTicks.at(-1), this.bottom, this.top);
    }
  }

  roomBelow() {
    if (!this.chart.names.length) {
      return 40;
    }
    return this.areNamesTilted ? 20 + 5 * longestName(this.chart.names) : 28;
  }

  draw() {
    const { svg, chart, left, right, top, bottom } = this;
    for (const tick of this.yTicks) {
      const stroke = tick === 0 ? "#888" : "#e8e8e8";
      addShape(svg, "path", { d: `M${left} ${this.y(tick)}H${right}`, stroke });
      addText(svg, left - 5, this.y(tick) + 4, inDigits(tick), "end");
    }
    if (chart.names.length) {
      this.drawNames();
    } else {
      this.drawNumbers();
    }
    addText(svg, (left + right) / 2, HEIGHT - 5, chart.x_title);
    addTurnedText(svg, 11, (top + bottom) / 2, 90, chart.y_title, "middle");
  }

  // Long numbers, as in a short stretch of a gradient, need more room each.
  drawNumbers() {
    const labels = this.xTicks.map(inDigits);
    const room = this.x(this.xTicks[1]) - this.x(this.xTicks[0]);
    const step = Math.ceil(((longestName(labels) + 2) * LETTER_WIDTH) / room);
    for (let n = 0; n < labels.length; n += step) {
      addText(this.svg, this.x(this.xTicks[n]), this.bottom + 16, labels[n]);
    }
  }

  drawNames() {
    const { names } = this.chart;
    const step = Math.ceil(names.length / MOST_NAMES);
    for (let n = 0; n < names.length; n += step) {
      const name = shortened(names[n]);
      const label = this.areNamesTilted
        ? addTurnedText(this.svg, this.x(n) + 3, this.bottom + 10, 45, name, "end")
        : addText(this.svg, this.x(n), this.bottom + 16, name);
      addTooltip(label, names[n]);
    }
  }
}
