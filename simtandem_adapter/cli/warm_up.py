"""Compiling the kernels before they are needed, by searching a small generated run."""

import gc
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.protein_mapping import map_to_proteins
from simtandem_adapter.engine.rescoring.rescorer import hydrophobicity_of
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.ranking import blank_ranking
from simtandem_adapter.engine.scoring.refined.localisation import all_placements
from simtandem_adapter.engine.scoring.refined.weights import load_weights
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.evaluation.options import Simulation
from simtandem_adapter.evaluation.simulation import Simulated, simulate
from simtandem_adapter.formats.fasta import fasta_lines
from simtandem_adapter.formats.idxml.number_rows import Texts, number_rows
from simtandem_adapter.formats.idxml.writer import idxml_pieces
from simtandem_adapter.formats.mzml.reader import read_mzml
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.peptides.chemistry.masses import STANDARD_RESIDUES, Tolerance, decode
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.quant.ms1 import collect_ms1
from simtandem_adapter.runtime.compile_cache import compile_later_stages_aside
from simtandem_adapter.runtime.compiled import CACHE
from simtandem_adapter.runtime.observer import Observer, ignore_progress
from simtandem_adapter.runtime.workers import Workers, usable_cores
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.experiment import Options
from simtandem_adapter.spectra.merging import merged_peaks
from simtandem_adapter.spectra.run import collect_run
from simtandem_adapter.spectra.spectrum import Scan
from simtandem_adapter.workflow.experiment import run_experiment
from simtandem_adapter.workflow.pipeline import identify
from simtandem_adapter.workflow.request import checked_request

_OXIDATION = ("Oxidation (M)",)
_SEARCHES: dict[str, dict[str, Any]] = {
    "the default search": {},
    # A wide tolerance also gives runners-up enough for all that the rescoring learns.
    "low resolution": {
        "precursor_mass_tolerance": 3.0,
        "precursor_error_units": "Da",
        "fragment_mass_tolerance": 0.5,
        "fragment_error_units": "Da",
    },
    "tuning": {"tune": "apply"},
    "further peptides": {"chimeric": 2},
    "the open search": {"search_mode": "open"},
    **{name: {"score": name} for name in ("hausdorff_match", "shared_peaks", "tags")},
    **{name: {"candidate_filter": name, "score": "hausdorff"} for name in ("mtree", "som")},
}


def compile_all() -> Iterator[str]:
    """Says what is ready."""
    from simtandem_adapter.report.search_page import search_page

    if usable_cores() > 1:
        compile_later_stages_aside()
    proteome, made = _sample()
    with TemporaryDirectory() as folder:
        spectra = Path(folder, "run.mzML")
        proteins = Path(folder, "proteins.fasta")
        runs = [spectra, Path(folder, "other.mzML")]
        for seed, path in enumerate(runs):
            write_mzml(path, eluted([each.spectrum for each in made], np.ones(len(made)), seed))
        proteins.write_text("".join(fasta_lines(proteome)))
        _prepare_readers(Path(folder, "long.mzML"), made)
        yield "Compiled the readers."
        for name, changes in _SEARCHES.items():
            results = identify(
                spectra, proteins, Settings(decoys="generate", **changes), Observer()
            )
            list(idxml_pieces(results))
            if not changes:
                search_page(results)
            yield f"Compiled {name}."
        plain = Settings(decoys="generate", tune="off", calibrate=True)
        request = checked_request(runs, proteins, Path(folder, "results"), plain, Options())
        run_experiment(request, proteins, Observer(), writes_tables=False)
        yield "Compiled the quantities."
    yield f"The kernels are in {CACHE}."


def _sample() -> tuple[Proteome, list[Simulated]]:
    letters = np.random.default_rng(0).choice(list(f"{STANDARD_RESIDUES}KR"), (20, 200))
    sequences = ["".join(each).encode() for each in letters]
    proteome = Proteome.of([f"P{number}" for number in range(len(sequences))], sequences)
    options = Simulation(
        max_peptides=100,
        charges="2:2",
        noise_peaks=30,
        fragment_error=3.0,
        variable_modifications=_OXIDATION,
    )
    return proteome, simulate(proteome, options, Observer())


def _prepare_readers(path: Path, made: list[Simulated]) -> None:
    """Only a file of several chunks is read by columns, and only mobility ramps are merged."""
    write_mzml(path, (each.spectrum for each in made * 30))
    list(read_mzml(path, ignore_progress))
    first = made[0].spectrum
    merged_peaks(first.mz, first.intensity)
    collect_ms1([Scan(1, first._replace(seconds=0.0), mobility=np.ones(len(first.mz)))])


def compile_later_stages() -> None:
    """Each spectrum's true peptide stands in for the first stage's result."""
    gc.disable()
    proteome, made = _sample()
    plan = Plan(Settings())
    run = collect_run((each.spectrum for each in made), plan.thinning)
    queries = plan.queries(run)
    space = plan.space
    best, effort = blank_ranking(len(made), 1)
    letters = decode(proteome.residues)
    found = best.ravel()
    peptides = [plain_sequence(each.peptides[0]) for each in made]
    found["start"] = [letters.replace("I", "L").index(peptide) for peptide in peptides]
    found["length"] = list(map(len, peptides))
    found["query"] = np.arange(len(made))
    found["mass"] = queries.mass
    found["context"] = FULLY_SPECIFIC
    database = Database("", proteome, len(proteome), np.zeros(len(proteome), np.bool_))
    tolerance = Tolerance.of(20, "ppm")
    with Workers(1) as workers:
        matches = Matches(run, queries, database, space, found, effort)
        plan.matcher(tolerance).features(matches, load_weights(tolerance).ions, workers)
        # From the last stage backward, to meet the search halfway.
        number_rows(Texts.of(["", ""]), np.zeros((1, 1)), Texts.of(["", ""]))
        map_to_proteins(found, database, space, workers)
        all_placements(found, space.arrays(proteome.residues))
        hydrophobicity_of(matches, workers)
