"""SimTandemSimulate."""

from pathlib import Path

from simtandem_adapter.cli.topp import main as topp
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.evaluation.options import Simulation
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings.parameters import Values, from_values, input_file, output_file
from simtandem_adapter.settings.tool import declared_parameters, simtandem_tool


def _run(values: Values, console: Console) -> None:
    options = from_values(Simulation, values)

    from simtandem_adapter.evaluation.simulation import simulate
    from simtandem_adapter.formats.fasta import read_fasta
    from simtandem_adapter.formats.mzml.writer import write_mzml
    from simtandem_adapter.formats.truth import truth_lines

    with console.step("Simulating"):
        simulated = simulate(read_fasta(Path(values["in"]), console), options, console)
    with console.step("Writing the spectra"), Outputs() as outputs:
        with outputs.draft(Path(values["out"])) as draft:
            write_mzml(draft, (spectrum for spectrum, _ in simulated))
        if values["out_truth"]:
            outputs.write(Path(values["out_truth"]), truth_lines(simulated))
    distinct_peptides = {peptide for _, peptides in simulated for peptide in peptides}
    console.say(f"peptides: {len(distinct_peptides)}")
    console.say(f"spectra written: {len(simulated)}")


TOOL = simtandem_tool(
    name="SimTandemSimulate",
    description="Simulates MS/MS spectra of known peptides.",
    manual=(
        "Writes spectra of a database's target peptides, and a table of the truth for "
        "SimTandemCompare. The ions are b and y ions."
    ),
    parameters=(
        input_file("in", "The proteins or peptides", ("fasta",)),
        output_file("out", "The spectra", "mzML", required=True),
        output_file("out_truth", "Each spectrum's peptides", "tsv"),
        *declared_parameters(Simulation),
    ),
    example="-in proteins.fasta -out made.mzML -out_truth made.tsv",
)


def main() -> None:
    topp.main(TOOL, _run)
