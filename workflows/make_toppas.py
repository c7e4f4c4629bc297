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
    """An OpenMS tool, as far as a pipeline must know it: its ports and the values that we set."""
    parameters = []
    for port, ending in inputs.items():
        takes_list = name == "SageAdapter" and port == "in"
        parameters.append(input_file(port, port, (ending,), many=takes_list))
    parameters.append(output_file("out", "out", output, required=True))
    for key, value in values.items():
        parameters.append(declare(key.replace("__", ":"), value, key))
    return Tool(
        name=name,
        version="",
        description="",
        manual="",
        category="",
        citations={},
        parameters=tuple(parameters),
        sections={"FDR": "", "extraction": ""},
    )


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
        self._info = etree.SubElement(self._root, "NODE", name="info", description="")
        self._vertices = etree.SubElement(self._root, "NODE", name="vertices", description="")
        self._edges = etree.SubElement(self._root, "NODE", name="edges", description="")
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


def _accepted_psms(pipeline: Pipeline, **values: Any) -> int:
    """FalseDiscoveryRate filters too: IDFilter's option for that differs between versions."""
    search = pipeline.join(pipeline.spectra, pipeline.tool(adapter.TOOL, 1, 0, **values))
    pipeline.join(pipeline.database, search, "database")
    indexed = pipeline.join(search, pipeline.tool(_INDEXER, 2, 0))
    pipeline.join(pipeline.database, indexed, "fasta")
    fdr = _openms("FalseDiscoveryRate", {"in": "idXML"}, protein="false", FDR__PSM=0.01)
    return pipeline.join(indexed, pipeline.tool(fdr, 3, 0))


def identify() -> str:
    pipeline = Pipeline(
        "Node 1 takes the spectra, node 2 a database with decoys. PSMs at 1% FDR.", 1
    )
    pipeline.output(_accepted_psms(pipeline), "out", "psms", 4, 0)
    return pipeline.text()


def isobaric() -> str:
    about = "Node 1 takes TMT 6-plex spectra, node 2 a database with decoys. Protein quantities."
    pipeline = Pipeline(about, 1)
    features = "consensusXML"
    tags = ("Carbamidomethyl (C)", "TMT6plex (K)", "TMT6plex (N-term)")
    psms = _accepted_psms(pipeline, fixed_modifications=tags, precursor_mass_tolerance=20.0)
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
    mapped = pipeline.join(
        pipeline.join(pipeline.spectra, pipeline.tool(analyzer, 2, -1)),
        pipeline.tool(mapper, 4, -0.5),
    )
    pipeline.join(psms, mapped, "id")
    resolver = _openms("IDConflictResolver", {"in": features}, features)
    resolved = pipeline.join(mapped, pipeline.tool(resolver, 5, -0.5))
    quantifier = pipeline.tool(_openms("ProteinQuantifier", {"in": features}, "csv"), 6, -0.5)
    pipeline.output(pipeline.join(resolved, quantifier), "out", "quantities", 7, -0.5)
    return pipeline.text()


def comparison(*peers: Tool) -> str:
    engines = (adapter.TOOL, *peers)
    about = "Node 1 takes ion trap spectra, node 2 a database with decoys. Engines side by side."
    pipeline = Pipeline(about, len(engines))
    middle = (len(engines) - 1) / 2
    # CometAdapter needs an indexed mzML.
    spectra = pipeline.join(
        pipeline.spectra, pipeline.tool(_openms("FileConverter", {"in": "mzML"}, "mzML"), 0, 1)
    )
    merger = pipeline.vertex("merger", 4, middle, round_based="true")
    for row, engine in enumerate(engines):
        values = {"fragment_mass_tolerance": 0.5} if engine is adapter.TOOL else {}
        search = pipeline.join(spectra, pipeline.tool(engine, 1.3, row, **values))
        pipeline.join(pipeline.database, search, "database")
        indexed = pipeline.join(search, pipeline.tool(_INDEXER, 3, row))
        pipeline.join(pipeline.database, indexed, "fasta")
        pipeline.join(indexed, merger)
    compared = pipeline.join(merger, pipeline.tool(compare.TOOL, 5, middle))
    pipeline.output(compared, "out", "report", 6, middle - 0.5)
    pipeline.output(compared, "out_tsv", "counts", 6, middle + 0.5)
    return pipeline.text()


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
