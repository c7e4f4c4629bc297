// The chosen contrast: its volcano plot, and the proteins that only one condition has.

const REACH_IN_PIXELS = 10;
const LABELLED_PROTEINS = 16;

const onlyInTable = new PagedTable({
  id: "only-in",
  perPage: 5,
  columns: [
    { title: "Only in", value: conditionThatHas },
    ...nameColumns(),
    numberColumn("Samples", (row) => chosenContrast().samples[row]),
    peptideCountColumn,
  ],
  describe: (range) => `${range}. They have no fold change, and so no place in the volcano plot.`,
  onChoose: goToProtein,
});

function placeOf(point) {
  return { x: point.cx.baseVal.value, y: point.cy.baseVal.value };
}

// The points are small, so the nearest one counts.
function rowUnderPointer(svg, points, event) {
  const toDrawing = svg.getScreenCTM().inverse();
  const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(toDrawing);
  let row = null;
  let nearest = REACH_IN_PIXELS;
  for (const point of points) {
    const { x, y } = placeOf(point);
    const distance = Math.hypot(x - pointer.x, y - pointer.y);
    if (distance < nearest) {
      nearest = distance;
      row = Number(point.dataset.row);
    }
  }
  return row;
}

// The highest of the called points, as far as their names have room.
function labelHighest(svg, points) {
  const called = points.filter((point) => chosenContrast().adjusted[point.dataset.row] <= 0.05);
  called.sort((a, b) => placeOf(a).y - placeOf(b).y);
  const labels = [];
  for (const point of called.slice(0, LABELLED_PROTEINS)) {
    const { x, y } = placeOf(point);
    const name = shortened(nameOf(point.dataset.row).split(" ")[0], 12);
    const width = name.length * LETTER_WIDTH;
    const left = x + width > 470 ? x - width - 4 : x + 4;
    const collides = (label) =>
      Math.abs(label.y - y) < 11 && left < label.right && label.left < left + width;
    if (!labels.some(collides)) {
      labels.push({ left, right: left + width, y });
      addText(svg, left, y + 3, name, "start", { "font-size": 10 });
    }
  }
}

function linkVolcano(svg) {
  const points = [...svg.querySelectorAll("circle[data-row]")];
  labelHighest(svg, points);
  const readout = addText(svg, 2, HEIGHT - 5, "", "start", { class: "readout" });
  svg.addEventListener("pointermove", (event) => {
    const row = rowUnderPointer(svg, points, event);
    readout.textContent = row === null ? "" : shortened(nameOf(row), 28);
    svg.style.cursor = row === null ? "" : "pointer";
  });
  svg.addEventListener("click", (event) => {
    const row = rowUnderPointer(svg, points, event);
    if (row !== null) {
      goToProtein(row);
    }
  });
}

function showContrast() {
  showCharts("contrast-charts", data.by_contrast[byId("contrast").selectedIndex]);
  const volcano = byId("contrast-charts").querySelector("svg:has(circle[data-row])");
  if (volcano) {
    linkVolcano(volcano);
  }
  const rows = allProteins.filter(conditionThatHas);
  rows.sort((a, b) => proteins.peptides[b] - proteins.peptides[a]);
  byId("one-condition").hidden = !rows.length;
  onlyInTable.show(rows);
  filterProteins();
}

whenChanged(byId("contrast"), "change", showContrast);
