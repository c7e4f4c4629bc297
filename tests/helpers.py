"""Making inputs, running the executables and reading what they wrote."""

import csv
import random
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pyopenms
from lxml import etree

REPOSITORY = Path(__file__).parents[1]
SCHEMAS = Path("/usr/share/openms/SCHEMAS")
_COMMON_RESIDUES = "AAACDDEEEFGGHIIKKLLLMNPPQRRSSSTTVVWY"


def random_proteins(count, seed, length=200):
    chance = random.Random(seed)
    return [
        (f"P{n}", "M" + "".join(chance.choices(_COMMON_RESIDUES, k=length))) for n in range(count)
    ]


def entries(proteins):
    """As pyOpenMS objects."""
    made = []
    for name, sequence in proteins:
        made.append(pyopenms.FASTAEntry())
        made[-1].identifier, made[-1].sequence = name, sequence
    return made


def ms2(mz, precursor_mz, charge, name="scan=1", intensity=None):
    spectrum, precursor = pyopenms.MSSpectrum(), pyopenms.Precursor()
    precursor.setMZ(precursor_mz)
    precursor.setCharge(charge)
    spectrum.setMSLevel(2)
    spectrum.setNativeID(name)
    spectrum.setPrecursors([precursor])
    intensity = np.ones(len(mz)) if intensity is None else intensity
    spectrum.set_peaks((np.array(mz, float), np.array(intensity, "f4")))
    return spectrum


def ions_of(peptide, series="by", full_length=False):
    """Singly charged ions, by OpenMS's own masses."""
    sequence, kinds = pyopenms.AASequence.fromString(peptide), pyopenms.Residue.ResidueType
    kind = {"b": kinds.BIon, "y": kinds.YIon, "c": kinds.CIon, "z": kinds.Zp1Ion}
    return sorted(
        (sequence.getPrefix if name in "bc" else sequence.getSuffix)(size).getMZ(1, kind[name])
        for name in series
        for size in range(1, sequence.size() + full_length)
    )


def spectrum_of(peptide, charge=2, name="scan=1", **how):
    return ms2(
        ions_of(peptide, **how), pyopenms.AASequence.fromString(peptide).getMZ(charge), charge, name
    )


def write_spectra(spectra, folder, name="in.mzML"):
    run = pyopenms.MSExperiment()
    for spectrum in spectra:
        run.addSpectrum(spectrum)
    pyopenms.MzMLFile().store(str(folder / name), run)
    return folder / name


def words(*parts):
    """Strings are split as a shell would; paths stay whole."""
    return [
        w for part in parts for w in (shlex.split(part) if isinstance(part, str) else [str(part)])
    ]


def run_tool(*parts, cwd=None, code=0, **more):
    done = subprocess.run(
        words(*parts), cwd=cwd, capture_output=True, text=True, errors="replace", **more
    )
    assert done.returncode == code, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def inputs_of(sample):
    return "-in", sample / "spectra.mzML", "-database", sample / "proteins.fasta"


def summary_of(done):
    pairs = (line.rpartition(": ") for line in done.stdout.splitlines())
    return {name: int(number) for name, _, number in pairs if number.isdigit()}


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def psms_in(idxml):
    """The (native id, sequence) of every hit."""
    hits = etree.parse(idxml).iter("PeptideHit")
    return {(hit.getparent().get("spectrum_reference"), hit.get("sequence")) for hit in hits}


def assert_valid(path, schema):
    etree.XMLSchema(etree.parse(SCHEMAS / schema)).assertValid(etree.parse(path))
