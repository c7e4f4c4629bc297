const PER_PAGE = 10;
const { proteins, peptides, names } = data;
const search = document.getElementById("protein-filter");
const [proteinValues, peptideValues] = [proteins, peptides].map(({ values }) => new Uint16Array(Uint8Array.from(atob(values), (letter) => letter.charCodeAt(0)).buffer));
const searchTexts = proteins.proteins.map((accessions, n) => `${proteins.genes[n]} ${accessions} ${proteins.description[n]}`.toLowerCase());
const hasGenes = proteins.genes.some(Boolean);
if (!hasGenes) document.querySelector("#proteins th").remove();
let [found, first, chosen] = [[], 0, 0];

// Each value is its logarithm in steps, or 0 for none. Its lowest bit says that it was identified.
function valuesOf(packed, row) {
  return [...packed.subarray(row * names.length, (row + 1) * names.length)].map((code) => ({ value: code > 1 ? +(2 ** ((code >> 1) / data.steps - 16)).toPrecision(3) : null, isIdentified: code % 2 }));
}

function showProtein() {
  const title = chosen === undefined ? "" : proteins.genes[chosen] || proteins.proteins[chosen];
  const values = title ? valuesOf(proteinValues, chosen).map(({ value }) => value) : [];
  const conditions = [...new Set(data.conditions)];
  const groups = conditions.length < names.length ? conditions : [""];
  const series = groups.map((name) => {
    const x = [...names.keys()].filter((n) => !name || data.conditions[n] === name);
    return { kind: "bars", name, x, y: x.map((n) => values[n]) };
  });
  const chart = { title: shortened(title, 60), note: "Its quantity in each sample. No bar means that it was not measured.", x: "", y: "quantity", names, series };
  showCharts("protein-chart", values.some(Boolean) ? [chart] : []);

  const [head, body] = document.getElementById("peptides").children;
  const rows = [...peptides.group.keys()].filter((row) => peptides.group[row] === chosen).sort((a, b) => peptides.start[a] - peptides.start[b]);
  head.replaceChildren();
  body.replaceChildren();
  const hasTransfers = rows.some((row) => valuesOf(peptideValues, row).some(({ value, isIdentified }) => value && !isIdentified));
  const more = peptideValues.length ? (hasTransfers ? " Values in italics come from match between runs." : "") : names.length ? " Their quantities are in peptides.tsv." : "";
  document.getElementById("peptide-note").textContent = title && `The peptides of ${title}.${more}`;
  const heading = element(head, "tr");
  for (const name of title ? ["Peptide", "Start", "PSMs", "q-value", ...(peptideValues.length ? names : [])] : []) element(heading, "th", name, heading.children.length ? "number" : "");
  for (const row of rows) {
    const line = element(body, "tr");
    element(line, "td", peptides.peptide[row], "name");
    for (const value of [peptides.start[row], peptides.psms[row], peptides.q_value[row].toExponential(0).replace("0e+0", "0")]) element(line, "td", value, "number");
    for (const { value, isIdentified } of valuesOf(peptideValues, row)) element(line, "td", value ? inDigits(value) : "", isIdentified ? "number" : "number transferred");
  }
}

function showProteins() {
  const body = document.querySelector("#proteins tbody");
  body.replaceChildren();
  for (const row of found.slice(first, first + PER_PAGE)) {
    const line = element(body, "tr", "", row === chosen ? "chosen" : "");
    for (const text of [...(hasGenes ? [proteins.genes[row]] : []), proteins.proteins[row], (proteins.contaminant[row] ? "Contaminant. " : "") + proteins.description[row]]) element(line, "td", text.length > 120 ? `${text.slice(0, 119)}…` : text, "name");
    for (const name of ["peptides", "psms"]) element(line, "td", inDigits(proteins[name][row]), "number");
    element(line, "td", proteins.coverage[row].toFixed(1), "number");
    line.tabIndex = 0;
    line.onclick = () => { chosen = row; showProteins(); };
    line.onkeydown = (event) => event.key === "Enter" && line.click();
  }
  const range = `${first + 1} to ${first + body.children.length} of ${inDigits(found.length)}`;
  document.getElementById("position").textContent = found.length ? `${range}. Click a row for its peptides.` : "No protein matches.";
  document.getElementById("previous").disabled = first === 0;
  document.getElementById("next").disabled = first + PER_PAGE >= found.length;
  showProtein();
}

(search.oninput = () => {
  const wanted = search.value.trim().toLowerCase();
  const isGene = (row) => wanted !== "" && proteins.genes[row].toLowerCase().split(" ").includes(wanted);
  found = [...searchTexts.keys()].filter((row) => searchTexts[row].includes(wanted)).sort((a, b) => isGene(b) - isGene(a));
  [first, chosen] = [0, found[0]];
  showProteins();
})();
document.getElementById("previous").onclick = () => { first -= PER_PAGE; showProteins(); };
document.getElementById("next").onclick = () => { first += PER_PAGE; showProteins(); };
