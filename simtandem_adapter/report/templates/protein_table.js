const GROUPS_PER_PAGE = 10;
const groupFilter = document.getElementById("protein-filter");
let [groups, firstGroup] = [data.groups, 0];

function showGroups() {
  const lines = groups.slice(firstGroup, firstGroup + GROUPS_PER_PAGE).map((group) => {
    const line = document.createElement("tr");
    for (const value of group.slice(0, 6)) {
      Object.assign(line.insertCell(), { textContent: value, className: typeof value === "number" ? "number" : "" });
    }
    line.lastChild.style.background = `linear-gradient(to right, #b9dcf2 ${group[5]}%, transparent 0)`;
    line.classList.toggle("chosen", group === chosenGroup);
    line.tabIndex = 0;
    line.onclick = () => {
      [chosenGroup, filter.value] = [group === chosenGroup ? null : group, ""];
      showGroups();
      select();
    };
    line.onkeydown = (event) => event.key === "Enter" && line.click();
    return line;
  });
  document.querySelector("#proteins tbody").replaceChildren(...lines);
  const range = `${firstGroup + 1} to ${firstGroup + lines.length} of ${groups.length.toLocaleString("en")}`;
  document.getElementById("protein-position").textContent = groups.length ? `${range}. Click a row for its PSMs, and again for all.` : "No protein matches.";
  document.getElementById("previous-proteins").disabled = firstGroup === 0;
  document.getElementById("next-proteins").disabled = firstGroup + GROUPS_PER_PAGE >= groups.length;
}

groupFilter.oninput = () => {
  const wanted = groupFilter.value.trim().toLowerCase();
  [groups, firstGroup] = [data.groups.filter((group) => `${group[0]} ${group[1]}`.toLowerCase().includes(wanted)), 0];
  showGroups();
};
document.getElementById("previous-proteins").onclick = () => { firstGroup -= GROUPS_PER_PAGE; showGroups(); };
document.getElementById("next-proteins").onclick = () => { firstGroup += GROUPS_PER_PAGE; showGroups(); };
showGroups();
