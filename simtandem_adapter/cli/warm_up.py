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
from simtandem_adapter.formats.idxml.writer import idxml_pieces
from simtandem_adapter.formats.mzml.reader import read_mzml
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.formats.text_rows import text_rows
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
from simtandem_adapter.spectra.spectrum import Scan, Spectrum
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
    "hausdorff_match": {"score": "hausdorff_match"},
    "shared_peaks": {"score": "shared_peaks"},
    "tags": {"score": "tags"},
    "mtree": {"candidate_filter": "mtree", "score": "hausdorff"},
    "som": {"candidate_filter": "som", "score": "hausdorff"},
}


def compile_all() -> Iterator[str]:
    """Compile every kernel, and yield a line for each part that is ready."""
    from simtandem_adapter.report.search_page import search_page

    if usable_cores() > 1:
        compile_later_stages_aside()
    proteome, simulated = _sample()
    ms2_spectra = [spectrum for spectrum, _ in simulated]
    with TemporaryDirectory() as folder:
        spectra = Path(folder, "run.mzML")
        proteins = Path(folder, "proteins.fasta")
        runs = [spectra, Path(folder, "other.mzML")]
        for seed, path in enumerate(runs):
            write_mzml(path, eluted(ms2_spectra, np.ones(len(ms2_spectra)), seed))
        proteins.write_text("".join(fasta_lines(proteome)))
        _prepare_readers(Path(folder, "long.mzML"), ms2_spectra)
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
        request = checked_request(
            runs, proteins, Path(folder, "results"), plain, Options(), Observer()
        )
        run_experiment(request, proteins, Observer(), writes_tables=False)
        yield "Compiled the quantities."
    yield f"The kernels are in {CACHE}."


def _sample() -> tuple[Proteome, list[Simulated]]:
    letters = np.random.default_rng(0).choice(list(f"{STANDARD_RESIDUES}KR"), (20, 200))
    sequences = ["".join(protein).encode() for protein in letters]
    proteome = Proteome.of([f"P{number}" for number in range(len(sequences))], sequences)
    options = Simulation(
        max_peptides=100,
        charges="2:2",
        noise_peaks=30,
        fragment_error=3.0,
        variable_modifications=_OXIDATION,
    )
    return proteome, simulate(proteome, options, Observer())


def _prepare_readers(path: Path, spectra: list[Spectrum]) -> None:
    """Only a file of several chunks is read by columns, and only mobility ramps are merged."""
    write_mzml(path, spectra * 30)
    list(read_mzml(path, ignore_progress))
    first = spectra[0]
    merged_peaks(first.mz, first.intensity)
    collect_ms1([Scan(1, first._replace(seconds=0.0), mobility=np.ones(len(first.mz)))])


def compile_later_stages() -> None:
    """Compile what follows the ranking, while another process compiles the ranking itself.

    Each spectrum's true peptide stands in for the ranking's result.
    """
    gc.disable()
    proteome, simulated = _sample()
    plan = Plan(Settings())
    run = collect_run((spectrum for spectrum, _ in simulated), plan.thinning)
    queries = plan.queries(run)
    space = plan.space
    workers = Workers(1)
    best, effort = blank_ranking(len(simulated), 1, workers)
    letters = decode(proteome.residues)
    peptidoforms = best.ravel()
    peptides = [plain_sequence(truths[0]) for _, truths in simulated]
    peptidoforms["start"] = [letters.replace("I", "L").index(peptide) for peptide in peptides]
    peptidoforms["length"] = list(map(len, peptides))
    peptidoforms["query"] = np.arange(len(simulated))
    peptidoforms["mass"] = queries.mass
    peptidoforms["context"] = FULLY_SPECIFIC
    database = Database("", proteome, len(proteome), np.zeros(len(proteome), np.bool_))
    tolerance = Tolerance.of(20, "ppm")
    with workers:
        matches = Matches(run, queries, database, space, peptidoforms, effort)
        plan.matcher(tolerance).features(matches, load_weights(tolerance).ions, workers)
        # From the last stage backward, to meet the search halfway.
        text_rows([""], 1)
        map_to_proteins(peptidoforms, database, space, workers)
        all_placements(peptidoforms, space.arrays(proteome.residues))
        hydrophobicity_of(matches, workers)
