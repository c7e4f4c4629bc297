"""The scenarios of Akhtar (2012) on human prohormones: `python -m benchmarks.neuropeptides`."""

import random
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from itertools import product
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.data import Proteins, targets_of, write_fasta
from benchmarks.peers import comet, xtandem
from benchmarks.runs import Found, measure, print_table
from simtandem_adapter import Settings
from simtandem_adapter.formats.truth import read_truth
from simtandem_adapter.peptides.chemistry.masses import STANDARD_RESIDUES
from simtandem_adapter.peptides.chemistry.notation import plain_sequence

_PROHORMONES = """\
ADML ADM2 ANF ANFB ANFC APEL AUGN CALC CALCA CALCB CART CCKN CMGA COLI CORT CRF EDN1 EDN2
EDN3 GALA GALP GAST GHRL GIP GLUC GON1 GON2 GRP HEPC IAPP IGF1 IGF2 INS INSL3 INSL4 INSL5 INSL6
KISS1 MCH MOTI NEU1 NEU2 NEUT NMB NMS NMU NPB NPFF NPS NPVF NPW NPY OREX OSTN OX26 PACA PAHO PCS1N
PDGFA PDGFB PDYN PENK PNOC PRRP PTHR PTHY PYY REL1 REL2 REL3 SCG1 SCG2 SCG3 7B2 SECR SLIB SMS SPXN
TIP39 TKN1 TKN4 TKNK TRH UCN1 UCN2 UCN3 UTS2 UTS2B VEGFC VEGFD VGF VIP"""
_SUBSTITUTED_SHARE = 0.5
_THRESHOLD = 1e-6
SETTINGS = Settings(
    enzyme="no cleavage",
    missed_cleavages=0,
    min_peptide_length=5,
    max_peptide_length=255,
    digest_mass_range="300:40000",
    clip_nterm_methionine=False,
    precursor_mass_tolerance=1.5,
    precursor_error_units="Da",
    isotope_error="off",
    fragment_mass_tolerance=0.3,
    fixed_modifications=(),
    variable_modifications=(),
    minimum_peaks=1,
    threads=2,
)
SCENARIOS: dict[str, tuple[str, dict[str, bool]]] = {
    "all ions": ("all", {}),
    "no losses": ("no_losses", {}),
    "b only": ("b_only", {}),
    "y only": ("y_only", {}),
    "half": ("half", {}),
    "quarter": ("quarter", {}),
    "b scored": ("all", {"use_Y_ions": False}),
    "y scored": ("all", {"use_B_ions": False}),
}
Truths = dict[str, list[str]]


def neuropeptides(site: str, most_missed: int) -> Proteins:
    """The prohormones, cut at `site` and trimmed of it as carboxypeptidases do."""
    wanted = {f"{name}_HUMAN" for name in _PROHORMONES.split()}
    found = {}
    for accession, sequence in targets_of("human"):
        if accession.rpartition("|")[2] not in wanted:
            continue
        parts = re.split(f"({site})", sequence)
        for first, missed in product(range(0, len(parts), 2), range(most_missed + 1)):
            piece = "".join(parts[first : first + 2 * missed + 1])
            if 5 <= len(piece) <= 255:
                found[plain_sequence(piece)] = piece
    return [(f"NP{number}", piece) for number, piece in enumerate(found.values(), 1)]


def simulated(database: Path, folder: Path, *options: object) -> tuple[Path, Truths]:
    files = ["-in", database, "-out", "spectra.mzML", "-out_truth", "truth.tsv"]
    whole = ["-enzyme", "no cleavage", "-min_peptide_length", 5, "-max_peptide_length", 255]
    measure(["SimTandemSimulate", *files, *whole, "-fixed_modifications", *options], folder)
    truths = defaultdict(list)
    for row in read_truth(folder / "truth.tsv"):
        truths[row.native_id].append(plain_sequence(row.peptide))
    return folder / "spectra.mzML", truths


def _ours(case: Case) -> list[Found]:
    psms = case.search().psms
    return [
        Found(psm.native_id, plain_sequence(psm.peptide), -psm.e_value, psm.proteins)
        for psm in psms
    ]


def _engines(folder: Path) -> dict[str, Callable[[Case], list[Found]]]:
    return {
        "SimTandem": _ours,
        "Comet": lambda case: comet(case, folder, minimum_peaks=1, fragment_bin_tol=0.6).found,
        "X!Tandem": lambda case: xtandem(case, folder).found,
    }


def _shares(found: list[Found], truths: Truths) -> str:
    """Percent right, right under the threshold, and the same of the peptides under 10 residues."""
    right = [hit for hit in found if hit.peptide in truths[hit.spectrum]]
    sure = [hit.peptide for hit in right if -hit.score < _THRESHOLD]
    peptides = [peptide for truth in truths.values() for peptide in truth]
    short = sum(len(peptide) < 10 for peptide in sure)
    all_short = sum(len(peptide) < 10 for peptide in peptides)
    shares = len(right) / len(peptides), len(sure) / len(peptides), short / max(all_short, 1)
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def scenarios(database: Path, folder: Path) -> None:
    engines = _engines(folder)
    rows = []
    for name, (scenario, changes) in SCENARIOS.items():
        spectra, truths = simulated(database, folder, "-scenario", scenario)
        case = Case(name, spectra, database, SETTINGS).using(**changes)
        rows.append([name, *(_shares(engine(case), truths) for engine in engines.values())])
    title = f"{len(truths)} spectra: % right / right at E < 1e-6 / the same under 10 residues"
    print_table(title, ["Scenario", *engines], rows)


def chimeras(folder: Path) -> None:
    """Five peptides of one mass take a larger database, so single basic residues are cut too."""
    database = write_fasta(neuropeptides("[KR]+", 3), folder / "many.fasta")
    rows = []
    for size in range(2, 6):
        spectra, truths = simulated(database, folder, "-chimeric", size, "-charges", "1:1")
        found = _ours(Case("", spectra, database, SETTINGS).using(chimeric=size))
        rows.append([size, len(truths), _shares(found, truths)])
    print_table("Chimeras", ["Peptides in a spectrum", "Spectra", "SimTandem"], rows)


def cross_species(peptides: Proteins, database: Path, folder: Path) -> None:
    """Half the peptides differ from the database's in one residue."""
    rng = random.Random(1)
    original = {}
    for _, peptide in peptides:
        changed = peptide
        place = rng.randrange(len(peptide))
        if rng.random() < _SUBSTITUTED_SHARE:
            changed = peptide[:place] + rng.choice(STANDARD_RESIDUES) + peptide[place + 1 :]
        original[plain_sequence(changed)] = plain_sequence(peptide)
    other = write_fasta(
        [(f"X{number}", peptide) for number, peptide in enumerate(original)], folder / "other.fasta"
    )
    spectra, truths = simulated(other, folder)
    truths = {spectrum: [original[truth[0]]] for spectrum, truth in truths.items()}
    case = Case("", spectra, database, SETTINGS).using(precursor_mass_tolerance=130)
    rows = [[name, _shares(engine(case), truths)] for name, engine in _engines(folder).items()]
    shifted = case.using(precursor_mass_tolerance=1.5, search_mode="open", open_max_shift=150)
    rows.append(["SimTandem, open search", _shares(_ours(shifted), truths)])
    print_table("Another species, at 130 Da", ["Engine", "The counterpart is the hit"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        entries = neuropeptides("[KR]{2,}", 0)
        fasta = write_fasta(entries, work / "neuropeptides.fasta")
        print(f"{len(entries)} peptides", file=sys.stderr)
        scenarios(fasta, work)
        chimeras(work)
        cross_species(entries, fasta, work)
