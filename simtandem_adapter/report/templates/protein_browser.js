// The experiment's proteins, with their changes in the chosen contrast.

const LONGEST_CELL = 120;
const allProteins = [...proteins.proteins.keys()];
const searchTexts = allProteins.map((row) =>
  `${proteins.genes[row]} ${proteins.proteins[row]} ${proteins.description[row]}`.toLowerCase(),
);
const contrasts = data.contrasts.map((contrast) => ({
  ...contrast,
  change: unpack(contrast.change, Float32Array),
  p_value: unpack(contrast.p_value, Float64Array),
  adjusted: unpack(contrast.adjusted, Float64Array),
  only_in: unpack(contrast.only_in, Int8Array),
  samples: unpack(contrast.samples, Uint16Array),
}));

function chosenContrast() {
  return contrasts[byId("contrast")?.selectedIndex ?? 0];
}

function clipped(text) {
  return text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 1)}…` : text;
}

function descriptionOf(row) {
  return (proteins.contaminant[row] ? "Contaminant. " : "") + proteins.description[row];
}

function conditionThatHas(row) {
  const { only_in: sides, conditions } = chosenContrast();
  return sides[row] ? conditions[sides[row] > 0 ? 0 : 1] : "";
}

function numberColumn(title, value, text = inDigits) {
  return { title, value, text, isNumber: true };
}

function nameColumns() {
  const columns = [
    { title: "Genes", value: (row) => proteins.genes[row], text: clipped },
    { title: "Proteins", value: (row) => proteins.proteins[row], text: clipped },
    { title: "Description", value: descriptionOf, text: clipped },
  ];
  return columns.filter(({ value }) => allProteins.some(value));
}

function changeColumns() {
  if (!contrasts.length) {
    return [];
  }
  return [
    numberColumn("log2 fold change", (row) => chosenContrast().change[row], (x) => x.toFixed(2)),
    numberColumn("Adjusted p", (row) => chosenContrast().adjusted[row], asProbability),
  ];
}

const peptideCountColumn = numberColumn("Peptides", (row) => proteins.peptides[row]);

const proteinTable = new PagedTable({
  id: "proteins",
  perPage: 10,
  columns: [
    ...nameColumns(),
    ...changeColumns(),
    peptideCountColumn,
    numberColumn("PSMs", (row) => proteins.psms[row]),
    numberColumn("Coverage (%)", (row) => proteins.coverage[row], (x) => x.toFixed(1)),
  ],
  describe(range) {
    const ofContrast = contrasts.length ? `, with the changes of ${chosenContrast().name}` : "";
    return range ? `${range}${ofContrast}. Click a row for its values.` : "No protein matches.";
  },
  onChoose(row) {
    proteinTable.mark(row);
    showProtein(row);
  },
});

// The surest changes come first, and before them a gene or an accession of exactly that name.
function filterProteins() {
  const wanted = byId("protein-filter").value.trim().toLowerCase();
  const namesOf = (row) => `${proteins.genes[row]} ${proteins.proteins[row]}`.toLowerCase();
  const rows = allProteins.filter((row) => searchTexts[row].includes(wanted));
  if (contrasts.length) {
    const pValues = chosenContrast().p_value;
    const rank = (row) => (Number.isNaN(pValues[row]) ? 2 : pValues[row]);
    rows.sort((a, b) => rank(a) - rank(b));
  }
  proteinTable.show(rows, undefined, (row) => wanted && namesOf(row).split(/[ |]/).includes(wanted));
  proteinTable.onChoose(proteinTable.rows[0]);
}

function goToProtein(row) {
  byId("protein-filter").value = "";
  filterProteins();
  proteinTable.turnToRow(row);
  proteinTable.onChoose(row);
  byId("proteins").querySelector(".chosen").focus({ preventScroll: true });
  byId("proteins").scrollIntoView();
}

whenChanged(byId("protein-filter"), "input", filterProteins);
