"""Identifications in any format. OpenMS converts the others to idXML."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.peptides.decoy_marks import usual_mark_of
from simtandem_adapter.readers.detection import detect_format
from simtandem_adapter.readers.idxml import Submission, read_idxml
from simtandem_adapter.readers.openms import explained
from simtandem_adapter.readers.xml_scanner import Interest, scan
from simtandem_adapter.runtime.observer import ignore_progress
from simtandem_adapter.runtime.reading import read_chunks
from simtandem_adapter.runtime.writing import plain_temporary_folder

_NO_ENGINE = ("analysis software", "unknown")


def read_identifications(path: Path) -> Submission:
    found = "idparquet" if (path / "psms.parquet").is_file() else detect_format(path)
    if found == "idXML":
        return read_idxml(path)
    if found not in ("idparquet", "mzid", "pepXML"):
        raise IncompatibleInput(f"{path} is no idXML, mzIdentML, pepXML or idparquet file.")
    from simtandem_adapter.runtime.openms import pyopenms

    with plain_temporary_folder() as folder:
        # OpenMS goes by the ending.
        named, converted = Path(folder, f"given.{found}"), Path(folder, "converted.idXML")
        if found == "idparquet":
            shutil.copytree(path, named)
        else:
            _copy_checked(path, named)
        with explained(path, "Write it again, or convert it to idXML."):
            pyopenms.IdXMLFile().store(str(converted), *_load(named))
        submission = read_idxml(converted)
    engine = "" if submission.engine.lower() in _NO_ENGINE else submission.engine
    return _with_marks(replace(submission, path=path, engine=engine))


def _copy_checked(path: Path, copy: Path) -> None:
    """Unpacked, and only if it has no DOCTYPE, whose entities OpenMS would expand."""
    for _ in scan(path, Interest.of([("", "", "")]), ignore_progress):
        pass
    with copy.open("wb") as file:
        file.writelines(read_chunks(path))


def _load(path: Path) -> tuple[list[Any], Any]:
    from simtandem_adapter.runtime.openms import peptide_list, pyopenms, require

    if path.suffix == ".idparquet":
        require(pyopenms.FileType, "IDPARQUET", "Reading idparquet")
        return pyopenms.FileHandler().loadIdentifications(str(path))
    proteins: list[Any] = []
    reader = pyopenms.PepXMLFile() if path.suffix == ".pepXML" else pyopenms.MzIdentMLFile()
    reader.load(str(path), proteins, peptides := peptide_list())
    return proteins, peptides


def _with_marks(submission: Submission) -> Submission:
    """pepXML does not say which hits are decoys, but the usual marks in their accessions do."""
    every_hit = [each.hits for each in submission.identifications]
    names = {name for hits in every_hit for hit in hits for name in hit.accessions}
    if not submission.decoys and not any(hit.mark == "decoy" for hits in every_hit for hit in hits):
        submission.decoys = {name for name in names if usual_mark_of(name)}
        for hits in every_hit * bool(submission.decoys):
            for place, hit in enumerate(hits):
                is_decoy = bool(hit.accessions) and submission.decoys.issuperset(hit.accessions)
                hits[place] = hit._replace(mark="decoy" if is_decoy else "target")
    return submission
