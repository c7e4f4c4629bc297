const PAGE = 15;
const columns = data.columns;
const HEADINGS = { spectrum: "spectrum", peptide: "peptide", charge: "charge", minutes: "time (min)", mz: "m/z", error: "error (ppm)", score: "score", e_value: "E-value", q_value: "q-value", shift: "shift", cause: "explanation", proteins: "proteins" };
const shown = Object.keys(HEADINGS).filter((name) => (["shift", "cause"].includes(name) ? columns.shift.some(Boolean) : columns[name].some((value) => value !== null)));
const [filter, onlyAccepted] = ["filter", "accepted"].map((id) => document.getElementById(id));
const order = [...columns.peptide.keys()];
let [rows, first, chosen, sorting, texts, chosenGroup] = [order, 0, order[0], "", null, null];

function cell(tag, name, text) {
  const element = document.createElement(tag);
  element.textContent = text;
  if (typeof columns[name][0] !== "string") element.className = "number";
  return element;
}

function written(value) {
  return typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(1) : value ?? "";
}

function show() {
  const lines = rows.slice(first, first + PAGE).map((row) => {
    const line = document.createElement("tr");
    line.append(...shown.map((name) => cell("td", name, written(columns[name][row]))));
    line.classList.toggle("decoy", columns.decoy[row] === 1);
    line.classList.toggle("chosen", row === chosen);
    line.tabIndex = 0;
    line.onclick = () => { chosen = row; show(); };
    line.onkeydown = (event) => event.key === "Enter" && line.click();
    return line;
  });
  document.querySelector("#psms tbody").replaceChildren(...lines);
  const range = `${first + 1} to ${first + lines.length} of ${rows.length.toLocaleString("en")}${chosenGroup ? ` for ${chosenGroup[0]}` : ""}`;
  document.getElementById("position").textContent = rows.length ? `${range}. Click a row for its spectrum.` : "No PSM matches.";
  document.getElementById("previous").disabled = first === 0;
  document.getElementById("next").disabled = first + PAGE >= rows.length;
  drawSpectrum(chosen);
}

function searchText(row) {
  const bare = columns.peptide[row].replace(/\((?:[^()]|\([^()]*\))*\)/g, "");
  return [bare, ...["peptide", "proteins", "spectrum", "title", "cause"].map((name) => columns[name][row])].join("\n").toLowerCase();
}

function select() {
  const wanted = filter.value.trim().toLowerCase();
  if (wanted) texts ??= columns.peptide.map((_, row) => searchText(row));
  const passes = (row) => !columns.decoy[row] && columns.q_value[row] !== null && columns.q_value[row] <= 0.01;
  const ofGroup = chosenGroup && new Set(chosenGroup[6]);
  rows = order.filter((row) => (!ofGroup || ofGroup.has(row)) && (!wanted || texts[row].includes(wanted)) && (!onlyAccepted.checked || passes(row)));
  [first, chosen] = [0, rows[0]];
  show();
}

function sortBy(name) {
  const sign = sorting === name ? -1 : 1;
  const values = columns[name];
  order.sort((a, b) => sign * ((values[a] > values[b]) - (values[a] < values[b])));
  sorting = sign > 0 ? name : "";
  select();
}

for (const name of shown) {
  const heading = cell("th", name, HEADINGS[name]);
  heading.onclick = () => sortBy(name);
  document.querySelector("#psms thead tr").append(heading);
}
filter.oninput = onlyAccepted.onchange = select;
document.getElementById("previous").onclick = () => { first -= PAGE; show(); };
document.getElementById("next").onclick = () => { first += PAGE; show(); };
show();
