// One run's PSMs. The chosen one is shown in its spectrum.

const { columns } = data;
const HEADINGS = {
  spectrum: "spectrum",
  peptide: "peptide",
  charge: "charge",
  minutes: "time (min)",
  mz: "m/z",
  error: "error (ppm)",
  score: "score",
  e_value: "E-value",
  q_value: "q-value",
  shift: "shift",
  cause: "explanation",
  proteins: "proteins",
};
const MODIFICATION = /\((?:[^()]|\([^()]*\))*\)/g;
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

const shownColumns = Object.keys(HEADINGS).filter(hasSomethingToShow);
const rowOrder = [...columns.peptide.keys()];
let ascendingColumn = "";
let searchTexts = null;
let chosenGroup = null;

function hasSomethingToShow(name) {
  if (name === "shift" || name === "cause") {
    return columns.shift.some(Boolean);
  }
  return columns[name].some((value) => value !== null);
}

function isText(name) {
  return typeof columns[name][0] === "string";
}

function written(value) {
  const isTiny = typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3;
  return isTiny ? value.toExponential(1) : (value ?? "");
}

function fillPsm(line, row) {
  for (const name of shownColumns) {
    addElement(line, "td", written(columns[name][row]), isText(name) ? "" : "number");
  }
  line.classList.toggle("decoy", columns.decoy[row] === 1);
}

function describePsms(range) {
  if (!range) {
    return "No PSM matches.";
  }
  const ofGroup = chosenGroup ? ` for ${chosenGroup.proteins}` : "";
  return `${range}${ofGroup}. Click a row for its spectrum.`;
}

const psmTable = new PagedTable({
  id: "psms",
  perPage: 15,
  fill: fillPsm,
  describe: describePsms,
  onChoose(row) {
    psmTable.mark(row);
    showSpectrum(row);
  },
});

function searchText(row) {
  const unmodified = columns.peptide[row].replace(MODIFICATION, "");
  const searched = ["peptide", "proteins", "spectrum", "title", "cause"];
  return [unmodified, ...searched.map((name) => columns[name][row])].join("\n").toLowerCase();
}

function isAccepted(row) {
  return !columns.decoy[row] && columns.q_value[row] !== null && columns.q_value[row] <= 0.01;
}

function filterPsms() {
  let rows = rowOrder;
  if (chosenGroup) {
    const rowsOfGroup = new Set(chosenGroup.rows);
    rows = rows.filter((row) => rowsOfGroup.has(row));
  }
  const wanted = byId("filter").value.trim().toLowerCase();
  if (wanted) {
    searchTexts ??= columns.peptide.map((_, row) => searchText(row));
    rows = rows.filter((row) => searchTexts[row].includes(wanted));
  }
  if (byId("accepted").checked) {
    rows = rows.filter(isAccepted);
  }
  psmTable.show(rows, rows[0]);
  showSpectrum(rows[0]);
}

// A second click on a heading turns the order round.
function sortBy(name) {
  const direction = ascendingColumn === name ? -1 : 1;
  const values = columns[name];
  const compare = isText(name) ? inNaturalOrder : (a, b) => a - b;
  rowOrder.sort((a, b) => direction * compare(values[a], values[b]));
  ascendingColumn = direction > 0 ? name : "";
  filterPsms();
}

for (const name of shownColumns) {
  const headings = document.querySelector("#psms thead tr");
  const heading = addElement(headings, "th", HEADINGS[name], isText(name) ? "" : "number");
  heading.addEventListener("click", () => sortBy(name));
}
byId("filter").addEventListener("input", filterPsms);
byId("accepted").addEventListener("change", filterPsms);
filterPsms();
