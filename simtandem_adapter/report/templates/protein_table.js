// One run's protein groups. The chosen one narrows the table of PSMs.

function fillGroup(line, group) {
  addElement(line, "td", group.proteins);
  addElement(line, "td", group.about);
  for (const value of [group.q_value, group.peptides, group.psms]) {
    addElement(line, "td", value, "number");
  }
  const coverage = addElement(line, "td", group.coverage, "number");
  const bar = `linear-gradient(to right, #b9dcf2 ${group.coverage}%, transparent 0)`;
  coverage.style.background = bar;
}

const groupTable = new PagedTable({
  id: "proteins",
  perPage: 10,
  fill: fillGroup,
  describe: (range) =>
    range ? `${range}. Click a row for its PSMs, and again for all.` : "No protein matches.",
  onChoose(group) {
    chosenGroup = group === chosenGroup ? null : group;
    groupTable.mark(chosenGroup);
    byId("filter").value = "";
    filterPsms();
  },
});

function filterGroups() {
  const wanted = byId("protein-filter").value.trim().toLowerCase();
  const matches = (group) => `${group.proteins} ${group.about}`.toLowerCase().includes(wanted);
  groupTable.show(data.groups.filter(matches), chosenGroup);
}

byId("protein-filter").addEventListener("input", filterGroups);
filterGroups();
