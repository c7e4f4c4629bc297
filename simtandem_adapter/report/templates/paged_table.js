// A table that shows one page of its rows. It sorts by any heading, and works by keyboard.

const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

function isMissing(value) {
  return value === null || value === "" || Number.isNaN(value);
}

class PagedTable {
  // A column has a title, value(row) to sort by, and perhaps isNumber and text(value).
  // describe(range) gives the text beside the buttons. onTurn() follows each new page.
  constructor({ id, perPage, columns, describe, onChoose, decorate, onTurn }) {
    Object.assign(this, { perPage, columns, describe, onChoose, decorate, onTurn });
    this.table = byId(id);
    this.body = this.table.tBodies[0];
    this.position = byId(`${id}-position`);
    this.previous = byId(`${id}-previous`);
    this.next = byId(`${id}-next`);
    this.previous.addEventListener("click", () => this.turnTo(this.first - perPage));
    this.next.addEventListener("click", () => this.turnTo(this.first + perPage));
    this.sorting = null;
    const headings = addElement(this.table.createTHead(), "tr");
    columns.forEach((column) => this.addHeading(headings, column));
  }

  addHeading(headings, column) {
    const heading = addElement(headings, "th", "", column.isNumber ? "number" : "");
    addElement(heading, "button", column.title, "sort");
    heading.addEventListener("click", () => {
      const wasAscending = heading.ariaSort === "ascending";
      [...headings.children].forEach((other) => other.removeAttribute("aria-sort"));
      heading.ariaSort = wasAscending ? "descending" : "ascending";
      this.sorting = { column, direction: wasAscending ? -1 : 1 };
      this.show(this.rows, this.chosen, this.isExact);
    });
  }

  // The rows for which isExact holds come first, whatever the sorting.
  show(rows, chosen, isExact = () => false) {
    const sorted = this.sorting ? this.sorted(rows) : rows;
    this.rows = [...sorted.filter(isExact), ...sorted.filter((row) => !isExact(row))];
    this.isExact = isExact;
    this.chosen = chosen;
    this.turnTo(0);
  }

  // Empty cells come last in either direction.
  sorted(rows) {
    const { column, direction } = this.sorting;
    const compare = column.isNumber ? (a, b) => a - b : inNaturalOrder;
    const filled = rows.filter((row) => !isMissing(column.value(row)));
    filled.sort((a, b) => direction * compare(column.value(a), column.value(b)));
    return [...filled, ...rows.filter((row) => isMissing(column.value(row)))];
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
    this.onTurn?.();
  }

  turnToRow(row) {
    const place = this.rows.indexOf(row);
    this.turnTo(place - (place % this.perPage));
  }

  mark(chosen) {
    this.chosen = chosen;
    this.shown.forEach((row, n) => this.body.rows[n].classList.toggle("chosen", row === chosen));
  }

  addLine(row) {
    const line = addElement(this.body, "tr");
    for (const { value, text = String, isNumber } of this.columns) {
      const content = isMissing(value(row)) ? "" : text(value(row));
      addElement(line, "td", content, isNumber ? "number" : "");
    }
    this.decorate?.(line, row);
    line.tabIndex = 0;
    line.addEventListener("click", () => this.onChoose(row));
    line.addEventListener("keydown", (event) => {
      const neighbours = { ArrowUp: line.previousSibling, ArrowDown: line.nextSibling };
      if (event.key === "Enter") {
        this.onChoose(row);
      } else if (neighbours[event.key]) {
        event.preventDefault();
        neighbours[event.key].focus();
      }
    });
  }
}
