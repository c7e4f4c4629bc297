"""Identifications in any format. OpenMS converts between idXML and the rarer ones."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from simtandem_adapter.errors import CannotWrite, IncompatibleInput
from simtandem_adapter.formats.detection import detect_format
from simtandem_adapter.formats.idxml.reader import Hit, IdentificationFile, read_idxml
from simtandem_adapter.formats.idxml.writer import idxml_pieces
from simtandem_adapter.formats.openms import openms_errors_explained, silenced
from simtandem_adapter.formats.xml_scanner import check_is_whole
from simtandem_adapter.peptides.decoy_marks import usual_mark_of
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.reading import excerpt, read_chunks
from simtandem_adapter.runtime.writing import (
    FOLDER_ENDING,
    Outputs,
    Piece,
    ending_of,
    is_folder_output,
    plain_temporary_folder,
)

_NO_ENGINE = ("analysis software", "unknown")


def read_identifications(path: Path) -> IdentificationFile:
    file_format = "idparquet" if (path / "psms.parquet").is_file() else detect_format(path)
    if file_format == "idXML":
        return read_idxml(path)
    if file_format not in ("idparquet", "mzid", "pepXML"):
        raise IncompatibleInput(f"{path} is no idXML, mzIdentML, pepXML or idparquet file.")
    from simtandem_adapter.runtime.openms import pyopenms

    with plain_temporary_folder() as folder:
        # OpenMS goes by the ending.
        named = Path(folder, f"given.{file_format}")
        converted = Path(folder, "converted.idXML")
        if file_format == "idparquet":
            shutil.copytree(path, named)
        else:
            _copy_checked(path, named)
        with openms_errors_explained(path, "Write it again, or convert it to idXML."):
            pyopenms.IdXMLFile().store(str(converted), *_load(named))
        file = read_idxml(converted)
    engine = "" if file.engine.lower() in _NO_ENGINE else file.engine
    return _with_marks(replace(file, path=path, engine=engine))


def _copy_checked(path: Path, copy: Path) -> None:
    """Copy a file unpacked, unless it has a DOCTYPE, whose entities OpenMS would expand."""
    check_is_whole(path)
    with copy.open("wb") as file:
        file.writelines(read_chunks(path))


def _load(path: Path) -> tuple[list[Any], Any]:
    from simtandem_adapter.runtime.openms import peptide_list, pyopenms, require

    if path.suffix == ".idparquet":
        require(pyopenms.FileType, "IDPARQUET", "Reading idparquet")
        return pyopenms.FileHandler().loadIdentifications(str(path))
    proteins: list[Any] = []
    reader = pyopenms.PepXMLFile() if path.suffix == ".pepXML" else pyopenms.MzIdentMLFile()
    peptides = peptide_list()
    reader.load(str(path), proteins, peptides)
    return proteins, peptides


def _with_marks(file: IdentificationFile) -> IdentificationFile:
    """Mark decoys by their accessions, if the file marks none. pepXML has no place for marks."""
    hits = [hit for spectrum in file.identifications for hit in spectrum.hits]
    if file.decoys or any(hit.mark == "decoy" for hit in hits):
        return file
    accessions = {accession for hit in hits for accession in hit.accessions}
    file.decoys = {accession for accession in accessions if usual_mark_of(accession)}
    if file.decoys:
        for spectrum in file.identifications:
            spectrum.hits[:] = [_marked(hit, file.decoys) for hit in spectrum.hits]
    return file


def _marked(hit: Hit, decoys: set[str]) -> Hit:
    is_decoy = bool(hit.accessions) and decoys.issuperset(hit.accessions)
    return hit._replace(mark="decoy" if is_decoy else "target")


def check_format(path: Path) -> None:
    """Refuse, before the search, an output format that this pyOpenMS cannot write."""
    if is_folder_output(path):
        from simtandem_adapter.runtime.openms import pyopenms, require

        require(pyopenms.FileType, "IDPARQUET", f"Writing {path}")


def write_identifications(
    outputs: Outputs, path: Path, results: Results, files: Mapping[str, str], reproducible: bool
) -> None:
    """Write the hits in the format that the ending names, and else as idXML."""
    if ending_of(path) == "pepxml":
        from simtandem_adapter.formats.pepxml import pepxml_pieces

        outputs.write(path, pepxml_pieces(results, path.name, reproducible))
    elif ending_of(path) == "mzid":
        from simtandem_adapter.formats.mzid.writer import mzid_pieces

        outputs.write(path, mzid_pieces(results, reproducible))
    elif is_folder_output(path):
        _write_tables(outputs, path, idxml_pieces(results, files, reproducible))
    else:
        outputs.write(path, idxml_pieces(results, files, reproducible))


def _write_tables(outputs: Outputs, path: Path, idxml: Iterable[Piece]) -> None:
    from simtandem_adapter.runtime.openms import pyopenms

    with outputs.draft(path) as draft, plain_temporary_folder() as folder:
        converted = Path(folder, f"result{FOLDER_ENDING}")
        try:
            with silenced():
                pyopenms.FileHandler().storeIdentifications(str(converted), *as_openms(idxml))
        except (RuntimeError, ValueError) as error:
            raise CannotWrite(f"OpenMS cannot write {path}: {excerpt(str(error))}.") from None
        for table in converted.iterdir():
            shutil.copyfile(table, draft / table.name)


def as_openms(idxml: Iterable[Piece]) -> tuple[list[Any], Any]:
    """The ProteinIdentifications and the PeptideIdentificationList."""
    from simtandem_adapter.runtime.openms import peptide_list, pyopenms

    proteins: list[Any] = []
    peptides = peptide_list()
    with plain_temporary_folder() as folder:
        path = Path(folder, "result.idXML")
        with Outputs() as outputs:
            outputs.write(path, idxml)
        pyopenms.IdXMLFile().load(str(path), proteins, peptides)
    return proteins, peptides
