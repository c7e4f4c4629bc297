// One run's protein groups. The chosen one narrows the table of PSMs.

function chooseGroup(group) {
  chosenGroup = group;
  groupTable.mark(group);
  filterPsms();
}

const groupTable = new PagedTable({
  id: "proteins",
  perPage: 10,
  columns: [
    { title: "proteins", value: (group) => group.proteins },
    { title: "gene and description", value: (group) => group.about },
    { title: "q-value", value: (group) => group.q_value, isNumber: true },
    { title: "peptides", value: (group) => group.peptides, isNumber: true },
    { title: "PSMs", value: (group) => group.psms, isNumber: true },
    { title: "coverage in %", value: (group) => group.coverage, isNumber: true },
  ],
  decorate(line, group) {
    const bar = `linear-gradient(to right, #b9dcf2 ${group.coverage}%, transparent 0)`;
    line.lastChild.style.background = bar;
  },
  describe: (range) =>
    range ? `${range}. Click a row for its PSMs, and again for all.` : "No protein matches.",
  onChoose(group) {
    byId("filter").value = "";
    chooseGroup(group === chosenGroup ? null : group);
  },
  // A group that has left the screen must not go on hiding PSMs.
  onTurn() {
    if (chosenGroup && !this.shown.includes(chosenGroup)) {
      chooseGroup(null);
    }
  },
});

function filterGroups() {
  const wanted = byId("protein-filter").value.trim().toLowerCase();
  const matches = (group) => `${group.searched} ${group.about}`.toLowerCase().includes(wanted);
  const isExact = (group) => wanted && group.searched.toLowerCase().split(/[ |]/).includes(wanted);
  groupTable.show(data.groups.filter(matches), chosenGroup, isExact);
}

whenChanged(byId("protein-filter"), "input", filterGroups);
