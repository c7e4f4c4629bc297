"""Time and memory, beside the peers and at scale: `python -m benchmarks.speed [PART ...]`."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cases import CASES, PAPERS_MODIFICATIONS, TMT, Case, tiled
from benchmarks.data import DATA, cached
from benchmarks.peers import comet, prose, xtandem
from benchmarks.runs import Outcome, print_table, run_parts, simtandem
from benchmarks.training import WORKERS, prepared
from simtandem_adapter.peptides.table import TableBuilder, every_mass

_TEN_MODIFICATIONS = (
    *PAPERS_MODIFICATIONS,
    *("Phospho (S)", "Phospho (T)", "Phospho (Y)", "Methyl (K)", "Deamidated (Q)"),
)
_RESIDUES = "AAAACDDEEEFFGGGHIIKKKLLLLMNNPPPQQRRRSSSSTTVVVWY"
_PROTEIN_LENGTH = 1000


def _row(name: str, outcome: Outcome) -> list[object]:
    return [name, outcome.cost, len(outcome.accepted())]


def peers(folder: Path) -> None:
    engines = {
        "SimTandem": simtandem,
        "SimTandem, hausdorff_match": lambda case, folder: simtandem(
            case.using(score="hausdorff_match"), folder
        ),
        "ProSE": prose,
        "X!Tandem": xtandem,
    }
    # The best of three also leaves the first run's compiling out.
    for case, repeats in ((CASES["hek293"], 3), (tiled(30), 1)):
        rows = [
            _row(
                name,
                min(
                    (run(case, folder) for _ in range(repeats)), key=lambda outcome: outcome.seconds
                ),
            )
            for name, run in engines.items()
        ]
        print_table(case.name, ["Engine", "Cost", "PSMs"], rows)


def wide(folder: Path) -> None:
    plain = CASES["hek293"].using(variable_modifications=())
    unspecific = plain.using(num_enzyme_termini="none", min_peptide_length=8, max_peptide_length=15)
    cases = {
        "open": plain.using(search_mode="open"),
        "semi-specific": plain.using(num_enzyme_termini="semi"),
        "unspecific, 8 to 15 residues": unspecific,
        "chimeric 2": CASES["hek293"].using(chimeric=2),
        "ten modifications, five in a peptide": plain.using(
            variable_modifications=_TEN_MODIFICATIONS, max_variable_mods_in_peptide=5
        ),
    }
    rows = [_row(name, simtandem(case, folder)) for name, case in cases.items()]
    rows.append(_row("unspecific, Comet", comet(unspecific, folder)))
    print_table("hek293", ["Search", "Cost", "PSMs"], rows)


def spectra(folder: Path) -> None:
    rows = [_row(case.name, simtandem(case, folder)) for case in map(tiled, (30, 300))]
    print_table("More spectra", ["Run", "Cost", "PSMs"], rows)


def real_files(folder: Path) -> None:
    """As they are: with MS1 scans, compression, or in a vendor's format."""
    vendor = DATA / "vendor"
    plain = CASES["hek293"].using(fragment_mass_tolerance=0)
    yeast = replace(plain, database_source="yeast")
    cases = (
        CASES["erwinia_tmt"],
        replace(plain, spectra_source=vendor / "hela_20s.d"),
        replace(yeast, spectra_source=vendor / "yeast_tmt.raw").using(fixed_modifications=TMT),
        replace(yeast, spectra_source=vendor / "ltq_ft.RAW"),
    )
    rows = [
        _row(
            case.spectra.name,
            min((simtandem(case, folder) for _ in range(2)), key=lambda outcome: outcome.seconds),
        )
        for case in cases
    ]
    print_table("Real files", ["File", "Cost", "PSMs"], rows)


def _random_database(proteins: int) -> Path:
    path = cached(f"random{proteins}.fasta")
    if not path.exists():
        letters = np.frombuffer(_RESIDUES.encode(), np.uint8)
        rng = np.random.default_rng(1)
        with path.open("wb") as file:
            for number in range(proteins):
                file.write(b">R%d\n%s\n" % (number, rng.choice(letters, _PROTEIN_LENGTH).tobytes()))
    return path


def _peptides(case: Case) -> int:
    *_, tables, space = prepared(case)
    parts = tables.database.proteome, space.digest, space.chemistry
    return TableBuilder(*parts, every_mass(), WORKERS, 0).size


def databases(folder: Path) -> None:
    """At 3 Da, 3,000 spectra reach nearly every peptide, so the whole table is built."""
    case = CASES["ups2_qtof"].using(
        precursor_mass_tolerance=3,
        precursor_error_units="Da",
        isotope_error="off",
        variable_modifications=(),
        max_memory=2000,
    )
    sized = [
        replace(case, database_source=_random_database(proteins)) for proteins in (22_000, 220_000)
    ]
    rows = [
        [f"{_peptides(sized_case):,}", simtandem(sized_case, folder).cost] for sized_case in sized
    ]
    print_table("More peptides, with -max_memory 2000", ["Peptides", "Cost"], rows)


if __name__ == "__main__":
    run_parts(peers, wide, spectra, real_files, databases)
