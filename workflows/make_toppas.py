"""Writes this folder's TOPPAS pipelines: `python workflows/make_toppas.py FOLDER`.

A node must list its file parameters. SimTandem's nodes list all of theirs; File > Refresh
Parameters in TOPPAS completes the others.
"""

import sys
from pathlib import Path
from typing import Any

from lxml import etree

from simtandem_adapter.cli import adapter, compare
from simtandem_adapter.settings.ini import add_items, xml_text
from simtandem_adapter.settings.parameters import declare, input_file, output_file
from simtandem_adapter.settings.tool import Tool

_COLUMN = 220
_ROW = 200
_TOLERANCES = {"precursor_mass_tolerance": 10.0, "precursor_error_units": "ppm"}
_MODIFICATIONS = {
    "fixed_modifications": ("Carbamidomethyl (C)",),
    "variable_modifications": ("Oxidation (M)",),
}


def _openms(name: str, inputs: dict[str, str], output: str = "idXML", **values: Any) -> Tool:
    own = (
        *(
            input_file(port, port, (ending,), many=(name, port) == ("SageAdapter", "in"))
            for port, ending in inputs.items()
        ),
        output_file("out", "out", output, required=True),
        *(declare(key.replace("__", ":"), value, key) for key, value in values.items()),
    )
    return Tool(name, "", "", "", "", {}, own, {"FDR": "", "extraction": ""})


def _engine(name: str, **values: Any) -> Tool:
    ports = {"in": "mzML", "database": "fasta"}
    return _openms(name, ports, **_TOLERANCES, **_MODIFICATIONS, **values)


_INDEXER = _openms("PeptideIndexer", {"in": "idXML", "fasta": "fasta"}, IL_equivalent=True)
_XTANDEM = _engine("XTandemAdapter", xtandem_executable="tandem", fragment_mass_tolerance=0.5)
_COMET = _engine(
    "CometAdapter",
    comet_executable="comet.exe",
    instrument="low_res",
    fragment_mass_tolerance=0.50025,
    fragment_bin_offset=0.4,
)
_SAGE = _openms(
    "SageAdapter",
    {"in": "mzML", "database": "fasta"},
    sage_executable="sage",
    precursor_tol_left=-10.0,
    precursor_tol_right=10.0,
    fragment_tol_left=-0.5,
    fragment_tol_right=0.5,
    fragment_tol_unit="Da",
    **_MODIFICATIONS,
)
_OMSSA = _engine("OMSSAAdapter", omssa_executable="omssacl", fragment_mass_tolerance=0.5)


class Pipeline:
    def __init__(self, description: str, database_row: float) -> None:
        self._root = etree.Element("PARAMETERS", version="1.7.0")
        self._info, self._vertices, self._edges = (
            etree.SubElement(self._root, "NODE", name=name, description="")
            for name in ("info", "vertices", "edges")
        )
        # TOPPAS asks before it opens a later version's file, and Debian's is 2.6.0-pre.
        _items(self._info, version="2.5.0", description=f"<![CDATA[{description}]]>")
        self.spectra = self.vertex("input file list", 0, 0)
        self.database = self.vertex("input file list", 0, database_row, recycle_output="true")
        for node in self._vertices:
            etree.SubElement(node, "ITEMLIST", name="file_names", type="string")

    def vertex(self, kind: str, column: float, row: float, **items: str) -> int:
        node = etree.SubElement(self._vertices, "NODE", name=str(len(self._vertices)))
        place = {"x_pos": float(column * _COLUMN), "y_pos": float(row * _ROW)}
        _items(node, **{"recycle_output": "false", "toppas_type": kind, **place, **items})
        return len(self._vertices) - 1

    def tool(self, tool: Tool, column: float, row: float, **values: Any) -> int:
        number = self.vertex("tool", column, row, tool_name=tool.name, tool_type="")
        parameters = etree.SubElement(self._vertices[number], "NODE", name="parameters")
        add_items(parameters, tool, tool.defaults | values)
        return number

    def join(self, source: int, target: int, port: str = "in", out: str = "out") -> int:
        edge = etree.SubElement(self._edges, "NODE", name=str(len(self._edges)))
        ends = {"source/target": f"{source}/{target}"}
        for name, end, wanted in (
            ("source_out_param", source, out),
            ("target_in_param", target, port),
        ):
            is_tool = self._vertices[end].find("NODE") is not None
            ends[name] = wanted if is_tool else "__no_name__"
        for name, value in ends.items():
            _items(etree.SubElement(edge, "NODE", name=name), **{"": value})
        return target

    def output(self, source: int, out: str, folder: str, column: float, row: float) -> None:
        self.join(
            source, self.vertex("output file list", column, row, output_folder_name=folder), out=out
        )

    def text(self) -> str:
        _items(self._info, num_vertices=len(self._vertices), num_edges=len(self._edges))
        return xml_text(self._root)


def _items(node: Any, /, **values: Any) -> None:
    for name, value in values.items():
        kind = {int: "int", float: "double", str: "string"}[type(value)]
        etree.SubElement(node, "ITEM", name=name, value=str(value), type=kind)


def _accepted_psms(line: Pipeline, **values: Any) -> int:
    """FalseDiscoveryRate filters too: IDFilter's option for that differs between versions."""
    search = line.join(line.spectra, line.tool(adapter.TOOL, 1, 0, **values))
    line.join(line.database, search, "database")
    indexed = line.join(search, line.tool(_INDEXER, 2, 0))
    line.join(line.database, indexed, "fasta")
    fdr = _openms("FalseDiscoveryRate", {"in": "idXML"}, protein="false", FDR__PSM=0.01)
    return line.join(indexed, line.tool(fdr, 3, 0))


def identify() -> str:
    line = Pipeline("Node 1 takes the spectra, node 2 a database with decoys. PSMs at 1% FDR.", 1)
    line.output(_accepted_psms(line), "out", "psms", 4, 0)
    return line.text()


def isobaric() -> str:
    about = "Node 1 takes TMT 6-plex spectra, node 2 a database with decoys. Protein quantities."
    line = Pipeline(about, 1)
    features = "consensusXML"
    tags = ("Carbamidomethyl (C)", "TMT6plex (K)", "TMT6plex (N-term)")
    psms = _accepted_psms(line, fixed_modifications=tags, precursor_mass_tolerance=20.0)
    analyzer = _openms(
        "IsobaricAnalyzer",
        {"in": "mzML"},
        features,
        type="tmt6plex",
        extraction__reporter_mass_shift=0.01,
    )
    mapper = _openms(
        "IDMapper",
        {"id": "idXML", "in": features},
        features,
        rt_tolerance=0.1,
        mz_reference="precursor",
    )
    mapped = line.join(
        line.join(line.spectra, line.tool(analyzer, 2, -1)), line.tool(mapper, 4, -0.5)
    )
    line.join(psms, mapped, "id")
    resolver = _openms("IDConflictResolver", {"in": features}, features)
    resolved = line.join(mapped, line.tool(resolver, 5, -0.5))
    quantifier = line.tool(_openms("ProteinQuantifier", {"in": features}, "csv"), 6, -0.5)
    line.output(line.join(resolved, quantifier), "out", "quantities", 7, -0.5)
    return line.text()


def comparison(*peers: Tool) -> str:
    engines = (adapter.TOOL, *peers)
    about = "Node 1 takes ion trap spectra, node 2 a database with decoys. Engines side by side."
    line = Pipeline(about, len(engines))
    middle = (len(engines) - 1) / 2
    # CometAdapter needs an indexed mzML.
    spectra = line.join(
        line.spectra, line.tool(_openms("FileConverter", {"in": "mzML"}, "mzML"), 0, 1)
    )
    merger = line.vertex("merger", 4, middle, round_based="true")
    for row, engine in enumerate(engines):
        values = {"fragment_mass_tolerance": 0.5} if engine is adapter.TOOL else {}
        search = line.join(spectra, line.tool(engine, 1.3, row, **values))
        line.join(line.database, search, "database")
        indexed = line.join(search, line.tool(_INDEXER, 3, row))
        line.join(line.database, indexed, "fasta")
        line.join(indexed, merger)
    compared = line.join(merger, line.tool(compare.TOOL, 5, middle))
    line.output(compared, "out", "report", 6, middle - 0.5)
    line.output(compared, "out_tsv", "counts", 6, middle + 0.5)
    return line.text()


def pipelines() -> dict[str, str]:
    return {
        "identify.toppas": identify(),
        "isobaric.toppas": isobaric(),
        "compare.toppas": comparison(_COMET),
        "compare_sage.toppas": comparison(_COMET, _SAGE),
        "compare_xtandem.toppas": comparison(_XTANDEM, _COMET),
        "compare_omssa.toppas": comparison(_XTANDEM, _COMET, _OMSSA),
    }


if __name__ == "__main__":
    for file_name, content in pipelines().items():
        Path(sys.argv[1], file_name).write_text(content, encoding="utf-8")
