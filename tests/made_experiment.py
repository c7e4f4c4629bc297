"""A small simulated experiment, in which a fifth of the proteins are four times as high in B."""

import numpy as np

from benchmarks.data import write_fasta
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.formats.openms import from_openms
from tests.helpers import PEPTIDES, PROTEINS
from tests.made_runs import run_of

PRESENT = PROTEINS[:110]
OWNERS = {p: name for p in PEPTIDES for name, sequence in PRESENT if p in sequence}
CHANGED = {name for name, _ in PRESENT[:20]}
ABSENT = {name for name, _ in PRESENT[20:30]}
"""From B."""
SAMPLES = ("A1", "A2", "B1", "B2")


def ratio(protein):
    return 4.0 if protein in CHANGED else 0.0 if protein in ABSENT else 1.0


def spectra_of(sequences):
    return list(from_openms(run_of(list(sequences))))


def write_experiment(folder):
    """Each run has its own loading."""
    (folder / "runs").mkdir()
    write_fasta([(f"{n} Protein {n} OS=X GN=G{n}", s) for n, s in PROTEINS], folder / "db.fasta")
    spectra = spectra_of(OWNERS)
    for seed, name in enumerate(SAMPLES, 1):
        amounts = np.array([ratio(each) if name[0] == "B" else 1.0 for each in OWNERS.values()])
        write_mzml(folder / "runs" / f"{name}.mzML", eluted(spectra, amounts * seed, seed))
    return folder


def quantities(rows):
    cells = (
        [v or "nan" for name, v in row.items() if name.startswith("quantity:")] for row in rows
    )
    return np.array(list(cells), float)
