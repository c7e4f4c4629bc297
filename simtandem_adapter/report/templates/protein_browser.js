// The experiment's proteins, and the quantities and peptides of the chosen one.

const { proteins, peptides, names: samples } = data;
const proteinCodes = unpack(proteins.values, Uint16Array);
const peptideCodes = unpack(peptides.values, Uint16Array);
const hasGenes = proteins.genes.some(Boolean);
const searchTexts = proteins.proteins.map((accessions, row) =>
  `${proteins.genes[row]} ${accessions} ${proteins.description[row]}`.toLowerCase(),
);
const LONGEST_CELL = 120;

// A code is a logarithm in steps, or 0 for none. Its lowest bit says that it was identified.
function decoded(code) {
  const log2 = (code >> 1) / data.steps_per_doubling + data.lowest_log2;
  const quantity = code > 1 ? Number((2 ** log2).toPrecision(3)) : null;
  return { quantity, isIdentified: code % 2 === 1 };
}

function valuesOf(codes, row) {
  return [...codes.subarray(row * samples.length, (row + 1) * samples.length)].map(decoded);
}

function nameOf(protein) {
  return proteins.genes[protein] || proteins.proteins[protein];
}

function quantityCharts(protein) {
  const quantities = valuesOf(proteinCodes, protein).map(({ quantity }) => quantity);
  if (!quantities.some(Boolean)) {
    return [];
  }
  const conditions = [...new Set(data.conditions)];
  const hasReplicates = conditions.length < samples.length;
  const series = (hasReplicates ? conditions : [""]).map((name) => {
    const x = [...samples.keys()].filter((n) => !hasReplicates || data.conditions[n] === name);
    return { kind: "bars", name, x, y: x.map((n) => quantities[n]) };
  });
  const note = "Its quantity in each sample. No bar means that it was not measured.";
  const title = shortened(nameOf(protein), 60);
  return [{ title, note, series, x_title: "", y_title: "quantity", names: samples }];
}

function peptideNote(protein, rows) {
  const remark = proteins.remark?.[protein] ?? "";
  const note = `${remark} The peptides of ${nameOf(protein)}.`.trim();
  if (samples.length && !peptideCodes.length) {
    return `${note} Their quantities are in peptides.tsv.`;
  }
  const values = rows.flatMap((row) => valuesOf(peptideCodes, row));
  if (values.some(({ quantity, isIdentified }) => quantity && !isIdentified)) {
    return `${note} Values in italics come from match between runs.`;
  }
  return note;
}

function addPeptide(body, row) {
  const line = addElement(body, "tr");
  const qValue = peptides.q_value[row];
  addElement(line, "td", peptides.peptide[row], "name");
  addElement(line, "td", peptides.start[row], "number");
  addElement(line, "td", peptides.psms[row], "number");
  addElement(line, "td", qValue ? qValue.toExponential(0) : "0", "number");
  for (const { quantity, isIdentified } of valuesOf(peptideCodes, row)) {
    const className = isIdentified ? "number" : "number transferred";
    addElement(line, "td", quantity ? inDigits(quantity) : "", className);
  }
}

function showProtein(protein) {
  const [head, body] = byId("peptides").children;
  head.replaceChildren();
  body.replaceChildren();
  if (protein === undefined) {
    showCharts("protein-chart", []);
    byId("peptide-note").textContent = "";
    return;
  }
  showCharts("protein-chart", quantityCharts(protein));
  const rows = [...peptides.group.keys()].filter((row) => peptides.group[row] === protein);
  rows.sort((a, b) => peptides.start[a] - peptides.start[b]);
  byId("peptide-note").textContent = peptideNote(protein, rows);
  const heading = addElement(head, "tr");
  addElement(heading, "th", "Peptide");
  for (const name of ["Start", "PSMs", "q-value", ...(peptideCodes.length ? samples : [])]) {
    addElement(heading, "th", name, "number");
  }
  rows.forEach((row) => addPeptide(body, row));
}

function fillProtein(line, row) {
  const warning = proteins.contaminant[row] ? "Contaminant. " : "";
  const texts = [proteins.proteins[row], warning + proteins.description[row]];
  if (hasGenes) {
    texts.unshift(proteins.genes[row]);
  }
  for (const text of texts) {
    const shown = text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 1)}…` : text;
    addElement(line, "td", shown, "name");
  }
  addElement(line, "td", inDigits(proteins.peptides[row]), "number");
  addElement(line, "td", inDigits(proteins.psms[row]), "number");
  addElement(line, "td", proteins.coverage[row].toFixed(1), "number");
}

const proteinTable = new PagedTable({
  id: "proteins",
  perPage: 10,
  fill: fillProtein,
  describe: (range) => (range ? `${range}. Click a row for its peptides.` : "No protein matches."),
  onChoose(row) {
    proteinTable.mark(row);
    showProtein(row);
  },
});

// A gene of exactly that name comes first.
function filterProteins() {
  const wanted = byId("protein-filter").value.trim().toLowerCase();
  const isGene = (row) => proteins.genes[row].toLowerCase().split(" ").includes(wanted);
  const rows = [...searchTexts.keys()].filter((row) => searchTexts[row].includes(wanted));
  if (wanted) {
    rows.sort((a, b) => Number(isGene(b)) - Number(isGene(a)));
  }
  proteinTable.show(rows, rows[0]);
  showProtein(rows[0]);
}

if (!hasGenes) {
  document.querySelector("#proteins th").remove();
}
byId("protein-filter").addEventListener("input", filterProteins);
filterProteins();
