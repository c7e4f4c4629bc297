"""Identifications in any format."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from simtandem_adapter.errors import CannotWrite
from simtandem_adapter.readers.openms import silenced
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.reading import excerpt
from simtandem_adapter.runtime.writing import (
    FOLDER_ENDING,
    Outputs,
    Piece,
    is_folder_output,
    plain_temporary_folder,
)
from simtandem_adapter.writers.idxml import idxml_pieces


def check_format(path: Path) -> None:
    """Before the search."""
    if is_folder_output(path):
        from simtandem_adapter.runtime.openms import pyopenms, require

        require(pyopenms.FileType, "IDPARQUET", f"Writing {path}")


def write_identifications(
    outputs: Outputs, path: Path, results: Results, files: Mapping[str, str], reproducible: bool
) -> None:
    """In the format that the ending names, and else as idXML."""
    if path.suffix.lower() == ".mzid":
        from simtandem_adapter.writers.mzid import mzid_pieces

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
        with Outputs() as outputs:
            outputs.write(path := Path(folder, "result.idXML"), idxml)
        pyopenms.IdXMLFile().load(str(path), proteins, peptides)
    return proteins, peptides
