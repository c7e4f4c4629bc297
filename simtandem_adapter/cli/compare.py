"""SimTandemCompare."""

from pathlib import Path

from simtandem_adapter.cli.topp import main as topp
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.evaluation.options import CompareOptions
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings.checks import require
from simtandem_adapter.settings.parameters import Values, from_values, input_file, output_file
from simtandem_adapter.settings.tool import declared_parameters, simtandem_tool


def _run(values: Values, console: Console) -> None:
    options = from_values(CompareOptions, values)
    if options.by_run:
        for name in ("truth", "out_tables", "entrapment_prefix"):
            require(not values[name], f"-{name} does not go with -by_run.")
        _survey_runs(values, options, console)
    else:
        require(not values["out_proteins"], "-out_proteins needs -by_run.")
        _compare_engines(values, options, console)


def _survey_runs(values: Values, options: CompareOptions, console: Console) -> None:
    from simtandem_adapter.evaluation.runs import survey_runs
    from simtandem_adapter.formats.identifications import read_identifications
    from simtandem_adapter.formats.tsv import tsv_lines
    from simtandem_adapter.report.runs_page import runs_page

    with console.step("Reading the identifications"):
        files = [read_identifications(Path(name)) for name in values["in"]]
        survey = survey_runs(files, options, console)
    with console.step("Writing the results"), Outputs() as outputs:
        for name, table in (("out_tsv", survey.counts), ("out_proteins", survey.proteins)):
            if values[name]:
                outputs.write(Path(values[name]), tsv_lines(table.header, table.rows))
        if values["out"]:
            outputs.write(Path(values["out"]), [runs_page(survey, options.q, console)])
    for run, _, psms, peptides, proteins, *_ in survey.counts.rows:
        console.say(f"{run}: {psms} PSMs, {peptides} peptides, {proteins} proteins")


def _compare_engines(values: Values, options: CompareOptions, console: Console) -> None:
    from simtandem_adapter.evaluation.comparison import compare
    from simtandem_adapter.evaluation.engines import line_up
    from simtandem_adapter.formats.identifications import read_identifications
    from simtandem_adapter.formats.truth import read_truth
    from simtandem_adapter.formats.tsv import tsv_lines

    with console.step("Reading the identifications"):
        truth = read_truth(Path(values["truth"])) if values["truth"] else []
        files = [read_identifications(Path(name)) for name in values["in"]]
    with console.step("Comparing"):
        comparison = compare(line_up(files, truth, options, console), console)
    counts = comparison.counts
    with console.step("Writing the results"), Outputs() as outputs:
        if values["out_tsv"]:
            outputs.write(Path(values["out_tsv"]), tsv_lines(counts.header, counts.rows))
        if values["out_tables"]:
            header = ("table", "row", "column", "value")
            outputs.write(Path(values["out_tables"]), tsv_lines(header, comparison.cells()))
        if values["out"]:
            from simtandem_adapter.report.comparison_page import comparison_page

            outputs.write(Path(values["out"]), [comparison_page(comparison, console)])
    for engine, level, psms, peptides, proteins in counts.rows:
        found = f"{psms} PSMs, {peptides} peptides, {proteins} proteins"
        console.say(f"{engine} at q <= {level}: {found}")


TOOL = simtandem_tool(
    name="SimTandemCompare",
    description="Compares the identifications of search engines under one rule.",
    manual=(
        "Counts the PSMs, peptides and proteins of any engines' results at equal q-values, and "
        "shows where they overlap and disagree. An idXML needs the decoy marks of PeptideIndexer."
    ),
    parameters=(
        input_file(
            "in",
            "One file for each engine, all of the same spectra; or for each run",
            ("idXML", "mzid", "pepXML", "idparquet"),
            many=True,
        ),
        output_file("out", "The report", "html"),
        output_file(
            "out_tsv", "PSMs, peptides and protein groups at q = 0.05, 0.01 and 0.001", "tsv"
        ),
        output_file("out_tables", "The report's figures, one cell to a line", "tsv"),
        output_file("out_proteins", "With -by_run: the protein groups of all runs", "tsv"),
        input_file("truth", "The true peptides: native_id, peptide", ("tsv",), required=False),
        *declared_parameters(CompareOptions),
    ),
    example="-in simtandem.idXML comet.idXML -out compared.html",
)


def main() -> None:
    topp.main(TOOL, _run)
