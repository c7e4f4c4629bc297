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

const shownColumns = Object.keys(HEADINGS).filter(hasSomethingToShow);
const allRows = [...columns.peptide.keys()];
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
  return isTiny ? value.toExponential(1) : value;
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
  columns: shownColumns.map((name) => ({
    title: HEADINGS[name],
    value: (row) => columns[name][row],
    text: written,
    isNumber: !isText(name),
  })),
  decorate: (line, row) => line.classList.toggle("decoy", columns.decoy[row] === 1),
  describe: describePsms,
  onChoose(row) {
    psmTable.mark(row);
    showSpectrum(row);
  },
});

function searchText(row) {
  const unmodified = columns.peptide[row].replace(MODIFICATION, "");
  const searched = ["peptide", "proteins", "more_proteins", "spectrum", "title", "cause"];
  return [unmodified, ...searched.map((name) => columns[name][row])].join("\n").toLowerCase();
}

// As scan=1 does in "scan=1", and not in "scan=10".
function endsAWord(wanted, text) {
  return `${text}\n`.includes(`${wanted}\n`) || text.includes(`${wanted} `);
}

function isAccepted(row) {
  return !columns.decoy[row] && columns.q_value[row] !== null && columns.q_value[row] <= 0.01;
}

function filterPsms() {
  let rows = allRows;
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
  psmTable.show(rows, undefined, (row) => wanted && endsAWord(wanted, searchTexts[row]));
  psmTable.onChoose(psmTable.rows[0]);
}

byId("accepted").addEventListener("change", filterPsms);
whenChanged(byId("filter"), "input", filterPsms);
