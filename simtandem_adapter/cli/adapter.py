"""SimTandemAdapter."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from simtandem_adapter.cli.searching import announce_compiling, search_settings
from simtandem_adapter.cli.topp import main as topp
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.errors import InputNotReadable
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings import SECTIONS, Settings
from simtandem_adapter.settings.parameters import (
    input_file,
    output_file,
    to_values,
)
from simtandem_adapter.settings.tool import (
    SPECTRUM_ENDINGS,
    Arguments,
    declared_parameters,
    simtandem_tool,
)

if TYPE_CHECKING:
    from simtandem_adapter.results.search import Results

_FOR_SEVERAL = (
    "For several runs, use SimTandemExperiment -in runs/ -database proteins.fasta -out_dir results."
)
_FILES = (
    replace(
        input_file("in", "The spectra of one run; they may be gzipped", SPECTRUM_ENDINGS),
        if_several=f"{_FOR_SEVERAL} Put a name with spaces in quotes.",
    ),
    output_file(
        "out",
        "The identifications, in the format that the ending names",
        "idXML",
        "idparquet",
        "mzid",
        "pepXML",
        required=True,
    ),
    input_file("database", "The proteins; they may be gzipped", ("fasta",)),
    output_file("out_tsv", "A table of the PSMs with their q-values", "tsv"),
    output_file("out_report", "A page that shows how the search went", "html"),
    output_file("out_database", "The proteins that were searched, decoys included", "fasta"),
    output_file("out_proteins", "A table of the protein groups with their q-values", "tsv"),
    output_file("pin_out", "The hits and their features, for Percolator or mokapot", "tsv", "pin"),
    output_file(
        "out_ini",
        "The settings inferred from the spectra, for further searches without tuning",
        "ini",
    ),
)


def repeating_ini(settings: Settings) -> str:
    from simtandem_adapter.settings.ini import ini_text

    return ini_text(TOOL, TOOL.defaults | to_values(settings))


def _run(values: Arguments, console: Console) -> None:
    settings = search_settings(values)
    spectra = Path(values["in"])
    if spectra.is_dir() and spectra.suffix.lower() != ".d":
        raise InputNotReadable(f"{spectra} is a folder, not a file. {_FOR_SEVERAL}")
    announce_compiling(settings, console)

    # Imported late, so that --help and -write_ini load neither pyOpenMS nor Numba.
    from simtandem_adapter.formats.identifications import check_format
    from simtandem_adapter.results.summary import summary_of, verdict_of
    from simtandem_adapter.workflow.pipeline import identify

    check_format(Path(values["out"]))
    results = identify(
        values["in"],
        values["database"],
        settings,
        console,
        centroid=not values["force"],
        on_command_line=values.on_command_line,
        wants_tuning=bool(values["out_ini"]),
        saved_as=values["out_database"],
    )
    if settings.extra_databases and not values["out_database"]:
        console.note("PeptideIndexer takes one FASTA file; -out_database writes it.")
    if values["pin_out"] and settings.num_hits > 1:
        console.note("With -num_hits above 1, give Percolator -Y, so that the ranks compete.")
    with console.step("Writing the results"):
        _write_results(results, values)
    for name, number in summary_of(results).items():
        console.say(f"{name}: {number}")
    console.last_words.append(verdict_of(results))


def _write_results(results: "Results", values: Arguments) -> None:
    from simtandem_adapter.formats.fasta import fasta_lines
    from simtandem_adapter.formats.identifications import write_identifications
    from simtandem_adapter.formats.pin import pin_lines
    from simtandem_adapter.formats.tsv import protein_lines, psm_lines

    files = {parameter.name: values[parameter.name] for parameter in _FILES}
    with Outputs() as outputs:
        write_identifications(outputs, Path(values["out"]), results, files, values["test"])
        if values["out_tsv"]:
            outputs.write(Path(values["out_tsv"]), psm_lines(results))
        if values["out_proteins"]:
            outputs.write(Path(values["out_proteins"]), protein_lines(results))
        if values["pin_out"]:
            outputs.write(Path(values["pin_out"]), pin_lines(results))
        if values["out_database"]:
            outputs.write(Path(values["out_database"]), fasta_lines(results.database.proteome))
        if values["out_ini"]:
            outputs.write(Path(values["out_ini"]), [repeating_ini(results.repeating_settings)])
        if values["out_report"]:
            from simtandem_adapter.report.search_page import search_page

            outputs.write(Path(values["out_report"]), [search_page(results)])


TOOL = simtandem_tool(
    name="SimTandemAdapter",
    description="Identifies peptides in MS/MS spectra by similarity search.",
    manual=(
        "Searches MS2 spectra against a protein database and writes idXML for PeptideIndexer, "
        "FalseDiscoveryRate and IDFilter. The engine is built in, so no other program is needed. "
        "The database should hold decoys; otherwise set decoys to generate."
    ),
    parameters=(*_FILES, *declared_parameters(Settings)),
    sections=SECTIONS,
    example="-in run.mzML -database proteins.fasta -decoys generate -tune apply -out run.idXML",
    relative="SimTandemExperiment",
)


def main() -> None:
    topp.main(TOOL, _run)
