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
TOOL_NAMES = ("SimTandemAdapter", "SimTandemExperiment", "SimTandemCompare", "SimTandemSimulate")
SCHEMAS = Path("/usr/share/openms/SCHEMAS")
_COMMON_RESIDUES = "AAACDDEEEFGGHIIKKLLLMNPPQRRSSSTTVVWY"


def random_proteins(count, seed, length=200):
    rng = random.Random(seed)
    return [
        (f"P{number}", "M" + "".join(rng.choices(_COMMON_RESIDUES, k=length)))
        for number in range(count)
    ]


def entries(proteins):
    """Pairs of accession and sequence as pyOpenMS objects."""
    fasta_entries = []
    for accession, sequence in proteins:
        entry = pyopenms.FASTAEntry()
        entry.identifier = accession
        entry.sequence = sequence
        fasta_entries.append(entry)
    return fasta_entries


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
    types = pyopenms.Residue.ResidueType
    ion_types = {"b": types.BIon, "y": types.YIon, "c": types.CIon, "z": types.Zp1Ion}
    longest = sequence.size() if full_length else sequence.size() - 1
    ions = []
    for name in series:
        for size in range(1, longest + 1):
            fragment = sequence.getPrefix(size) if name in "bc" else sequence.getSuffix(size)
            ions.append(fragment.getMZ(1, ion_types[name]))
    return sorted(ions)


def spectrum_of(peptide, charge=2, name="scan=1", **ion_options):
    return ms2(ions_of(peptide, **ion_options), mz_of(peptide, charge), charge, name)


def numbered_spectra(peptides):
    return [spectrum_of(peptide, name=f"scan={scan}") for scan, peptide in enumerate(peptides)]


def tied_spectrum(peptide, other, name="scan=1"):
    """Only the ions that two peptides of one mass share, so that no peak tells them apart."""
    shared = np.intersect1d(np.round(ions_of(peptide), 4), np.round(ions_of(other), 4))
    return ms2(shared, mz_of(peptide), 2, name)


def write_spectra(spectra, folder, name="in.mzML"):
    run = pyopenms.MSExperiment()
    for spectrum in spectra:
        run.addSpectrum(spectrum)
    pyopenms.MzMLFile().store(str(folder / name), run)
    return folder / name


def words(*parts):
    """A command line. Strings are split as a shell would; paths stay whole."""
    command = []
    for part in parts:
        if isinstance(part, str):
            command += shlex.split(part)
        else:
            command.append(str(part))
    return command


def run_tool(*parts, cwd=None, code=0, **options):
    done = subprocess.run(
        words(*parts), cwd=cwd, capture_output=True, text=True, errors="replace", **options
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


def top(spectra, proteins, **changes):
    """The PSMs of a search against `proteins` and a background of random ones."""
    settings = Settings(**{"fragment_mass_tolerance": 0.02, **changes})
    return search(spectra, entries([*BACKGROUND, *proteins]), settings).psms


def outline(result):
    return [
        (psm.native_id, psm.peptide, psm.score, psm.e_value, psm.q_value, psm.proteins)
        for psm in result.psms
    ]


PROTEINS = random_proteins(300, seed=31)


def _tryptic_peptides_without_cysteine():
    peptides = set()
    for _, protein in PROTEINS:
        peptides.update(re.findall("(?<=[KR])[^KRPC][^KRC]{7,14}[KR](?!P)", protein))
    return sorted(peptides)


PEPTIDES = _tryptic_peptides_without_cysteine()


def load_mzml(path):
    run = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), run)
    return run


def loaded(path):
    """The MS2 spectra of an mzML file, as OpenMS reads them."""
    return [spectrum for spectrum in load_mzml(path) if spectrum.getMSLevel() == 2]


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
