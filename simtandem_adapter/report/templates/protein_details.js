// The chosen protein of an experiment: its quantities and its peptides.

const { proteins, peptides, names: samples } = data;
const proteinValues = unpack(proteins.values, Float32Array);
const proteinIons = unpack(proteins.ions, Uint16Array);
const peptideValues = unpack(peptides.values, Float32Array);
const placeOfProtein = new Map(proteins.with_values.map((row, place) => [row, place]));
const unusedPeptides = new Set(peptides.unused);

function bySample(values, place) {
  return [...values.subarray(place * samples.length, (place + 1) * samples.length)];
}

// A negative value rests on transfers alone, and NaN is none.
function addQuantity(line, value) {
  const text = value ? inFullDigits(Math.abs(value)) : "";
  addElement(line, "td", text, value < 0 ? "number transferred" : "number");
}

function nameOf(protein) {
  return proteins.genes[protein] || proteins.proteins[protein];
}

function startTable(id, textTitles, numberTitles) {
  const table = byId(id);
  table.replaceChildren();
  const headings = addElement(table.createTHead(), "tr");
  textTitles.forEach((title) => addElement(headings, "th", title));
  numberTitles.forEach((title) => addElement(headings, "th", title, "number"));
  return table.createTBody();
}

function quantityChart(protein, values) {
  const conditions = [...new Set(data.conditions)];
  const hasReplicates = conditions.length < samples.length;
  const series = (hasReplicates ? conditions : [""]).map((name) => {
    const x = [...samples.keys()].filter((n) => !hasReplicates || data.conditions[n] === name);
    return { kind: "bars", name, x, y: x.map((n) => Math.abs(values[n]) || null) };
  });
  const note = "No bar means that it was not measured in that sample.";
  const title = `Quantities of ${shortened(nameOf(protein), 60)}`;
  return { title, note, series, x_title: "", y_title: "quantity", names: samples };
}

function showQuantities(protein) {
  const place = placeOfProtein.get(protein);
  const values = place === undefined ? [] : bySample(proteinValues, place);
  byId("protein-values").hidden = !values.some(Boolean);
  showCharts("protein-chart", values.some(Boolean) ? [quantityChart(protein, values)] : []);
  const body = startTable("quantities", ["Sample", "Condition"], ["Quantity", "Ions"]);
  values.forEach((value, sample) => {
    const line = addElement(body, "tr");
    addElement(line, "td", samples[sample], "name");
    addElement(line, "td", data.conditions[sample], "name");
    addQuantity(line, value);
    addElement(line, "td", proteinIons[place * samples.length + sample] || "", "number");
  });
}

function proteinNote(protein, rows) {
  const sentences = [proteins.remark?.[protein] ?? ""];
  if (!samples.length) {
    sentences.push("Nothing was quantified in this experiment.");
  } else if (!placeOfProtein.has(protein)) {
    sentences.push("The page has no room for its quantities. They are in proteins.tsv.");
  } else if (!peptideValues.length) {
    sentences.push("The peptides' quantities are in peptides.tsv.");
  }
  if (rows.some((row) => bySample(peptideValues, row).some((value) => value < 0))) {
    sentences.push("Values in italics come from match between runs.");
  }
  sentences.push(`Start is the place in ${proteins.proteins[protein].split(" ")[0]}.`);
  return sentences.join(" ").trim();
}

function peptideRemark(row, protein) {
  const group = peptides.group[row];
  if (group !== protein) {
    return group < 0 ? "Shared; counts for no group" : `Shared; counts for ${nameOf(group)}`;
  }
  return unusedPeptides.has(row) ? "Shared; not in the quantity" : "";
}

function showPeptides(protein, rows) {
  const remarks = rows.map((row) => peptideRemark(row, protein));
  const textTitles = remarks.some(Boolean) ? ["Peptide", "Remark"] : ["Peptide"];
  const shownSamples = peptideValues.length ? samples : [];
  const body = startTable("peptides", textTitles, ["Start", "PSMs", "q-value", ...shownSamples]);
  rows.forEach((row, n) => {
    const line = addElement(body, "tr");
    addElement(line, "td", peptides.peptide[row], "name");
    if (remarks.some(Boolean)) {
      addElement(line, "td", remarks[n], "remark");
    }
    addElement(line, "td", peptides.group[row] === protein ? peptides.start[row] : "", "number");
    addElement(line, "td", peptides.psms[row], "number");
    addElement(line, "td", asProbability(peptides.q_value[row]), "number");
    bySample(peptideValues, row).forEach((value) => addQuantity(line, value));
  });
}

function showProtein(protein) {
  byId("protein").hidden = protein === undefined;
  if (protein === undefined) {
    return;
  }
  const rows = [...peptides.group.keys()].filter((row) => peptides.group[row] === protein);
  rows.sort((a, b) => peptides.start[a] - peptides.start[b]);
  rows.push(...(peptides.shared_with[protein] ?? []));
  byId("protein-name").textContent = shortened(nameOf(protein), 120);
  byId("peptide-note").textContent = proteinNote(protein, rows);
  showQuantities(protein);
  showPeptides(protein, rows);
}
