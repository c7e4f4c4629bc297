"""Sage's core, from sagepy-connector 0.4.6, on several runs: one index, one FDR, quantities."""

import os
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_THREADS = 2


def seconds_by_step(database: Path, runs: list[Path]) -> Counter[str]:
    """Only the time inside Sage counts, not that of the Python between its steps."""
    os.environ["RAYON_NUM_THREADS"] = str(_THREADS)
    import sagepy_connector as sage

    seconds = Counter[str]()

    @contextmanager
    def timed(step: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        seconds[step] += time.perf_counter() - began

    site = sage.py_modification.PyModificationSpecificity
    trypsin = sage.py_database.PyEnzymeBuilder(2, 7, 50, "KR", "P", True, False)
    modifications = {site("C"): 57.021464}, {site("M"): [15.994915]}, 2
    fasta = database.read_text().replace("*", "X")  # Sage fails on a stop codon.
    parameters = sage.py_database.PyParameters(
        8192, trypsin, 500, 5000, 2, *modifications, "DECOY_", False, fasta
    )
    with timed("index"):
        index = parameters.build_indexed_database()
    ppm = sage.py_mass.PyTolerance(ppm=(-20, 20))
    scorer = sage.py_scoring.PyScorer(
        *(ppm, ppm, 4, 0, 1),
        min_precursor_charge=2,
        max_precursor_charge=4,
        chimera=False,
        report_psms=1,
        wide_window=False,
        annotate_matches=False,
        override_precursor_charge=False,
        expected_mods=set(),
        max_fragment_charge=None,
        score_type=sage.py_scoring.PyScoreType("hyperscore"),
    )
    processor = sage.py_spectrum.PySpectrumProcessor(150, 0, True)
    psms = []
    ms1 = []
    for number, run in enumerate(runs):
        with timed("reading"):
            raw = sage.py_spectrum.read_spectra(str(run), file_id=number)
            scans = processor.process_collection(raw, _THREADS)
        ms1 += [scan for scan in scans if scan.level == 1]
        ms2 = [scan for scan in scans if scan.level == 2 and len(scan.peaks) >= 15]
        with timed("search"):
            found = scorer.score_collection(index, ms2, _THREADS)
        psms += [
            sage.py_scoring.PyPsm(f"{number} {hit.spec_id}", hit.peptide_idx.idx, [], hit)
            for hits in found
            for hit in hits
        ]
    with timed("rescoring"):
        sage.py_fdr.py_assign_initial_spectrum_q_psms(psms)
        alignments = sage.py_retention_alignment.py_global_alignment_psm(psms, len(runs))
        sage.py_retention_model.py_predict_rt(psms, index)
        sage.py_fdr.py_lda_score_psms(psms, ppm)
        sage.py_fdr.py_sage_fdr_psm(psms, index, False)
    hits = sorted((psm.sage_feature for psm in psms), key=lambda hit: -hit.discriminant_score)
    lfq = sage.py_lfq
    ways = lfq.PyPeakScoringStrategy("hybrid"), lfq.PyIntegrationStrategy("sum")
    with timed("quantities"):
        features = lfq.py_build_feature_map(
            lfq.PyLfqSettings(*ways, 0.7, 10.0, True, 1.0), (2, 4), hits
        )
        features.quantify(index, ms1, alignments)
    return seconds
