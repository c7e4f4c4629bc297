"""Making inputs, running the executables and reading what they wrote."""

import csv
import random
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pyopenms
from lxml import etree

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search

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
        made[-1].identifier = name
        made[-1].sequence = sequence
    return made


def ms2(mz, precursor_mz, charge, name="scan=1", intensity=None):
    spectrum = pyopenms.MSSpectrum()
    precursor = pyopenms.Precursor()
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
    sequence = pyopenms.AASequence.fromString(peptide)
    kinds = pyopenms.Residue.ResidueType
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


BACKGROUND = with_decoys(random_proteins(40, seed=11))


def top(spectra, proteins, **settings):
    chosen = Settings(**{"fragment_mass_tolerance": 0.02, **settings})
    return search(spectra, entries([*BACKGROUND, *proteins]), chosen).psms


def outline(result):
    return [
        (p.native_id, p.peptide, p.score, p.e_value, p.q_value, p.proteins) for p in result.psms
    ]


PROTEINS = random_proteins(300, seed=31)


PEPTIDES = sorted(
    {p for _, each in PROTEINS for p in re.findall("(?<=[KR])[^KRPC][^KRC]{7,14}[KR](?!P)", each)}
)


def loaded(path):
    pyopenms.MzMLFile().load(str(path), run := pyopenms.MSExperiment())
    return [spectrum for spectrum in run if spectrum.getMSLevel() == 2]


def accepted(result):
    return [psm for psm in result.psms if psm.q_value <= 0.01 and psm.target_decoy != "decoy"]


def mz_of(peptide, charge=2):
    return pyopenms.AASequence.fromString(peptide).getMZ(charge)


SPIKED = {
    "ENO1_YEAST": (10, 5, 2.5, 1, 2.5, 10),
    "ALBU_BOVIN": (1, 2.5, 5, 10, 5, 1),
    "PYGM_RABIT": (2, 2, 2, 2, 1, 1),
    "CYC_BOVIN": (1, 1, 1, 1, 1, 2),
}
"""The known ratios in the six channels of erwinia_tmt."""
