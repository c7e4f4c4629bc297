"""A search's hits as records, and as the table of -out_tsv."""

from collections.abc import Iterator
from typing import NamedTuple

from simtandem_adapter.confidence.proteins import LABELS
from simtandem_adapter.results import Results
from simtandem_adapter.writers.annotations import annotations_of, precursor_mzs
from simtandem_adapter.writers.tsv import tsv_lines


class Psm(NamedTuple):
    """A peptide-spectrum match. Read its fields by name: later versions may add more."""

    native_id: str
    peptide: str
    charge: int
    rank: int
    score: float
    e_value: float
    q_value: float
    group_q_value: float
    target_decoy: str
    proteins: tuple[str, ...]
    rt: float
    precursor_mz: float
    error_ppm: float
    isotope_error: int
    modifications: str
    site_probabilities: str
    mass_shift: float
    shift_site: str
    shift_explanations: str
    chimeric_rank: int
    title: str
    ion_mobility: float
    faims_cv: float
    label: str
    pep: float
    peptide_q_value: float
    alternatives: str
    measured_error_ppm: float


def psms_of(results: Results) -> Iterator[Psm]:
    hits, run, confidence = results.hits, results.run, results.confidence
    columns = (
        *(hits.spectrum, hits.charge, hits.rank + 1, results.scores, hits.e_value),
        *(
            confidence.q_value,
            confidence.group_q_value,
            confidence.label,
            run.seconds[hits.spectrum],
        ),
        *(precursor_mzs(results), results.errors_in_ppm.round(3)),
        *(hits.peptidoforms["isotope"], hits.peptidoforms["shift"]),
    )
    annotations = annotations_of(results, results.peptides)
    measured = results.measured_errors_in_ppm.round(3).tolist()
    rows = zip(*(column.tolist() for column in columns), annotations, strict=True)
    for hit, row in enumerate(rows):
        spectrum, *standing, label, seconds, mz, error, isotope, shift, said = row
        yield Psm._make(
            [
                *(run.native_ids[spectrum], results.peptides[hit].sequence, *standing),
                *(LABELS[label], tuple(results.accessions(hit)), seconds, mz, error, isotope),
                *(said.get("modifications", ""), said.get("site_probabilities", "")),
                *(round(shift, 5), said.get("shift_site", ""), said.get("shift_explanations", "")),
                *(said.get("chimeric_rank", 1), run.titles[spectrum]),
                *(float(run.ion_mobility[spectrum]), float(run.faims_cv[spectrum])),
                results.peptides[hit].label,
                float(confidence.error_probability[hit]),
                float(confidence.peptide_q_value[hit]),
                *(said.get("alternatives", ""), measured[hit]),
            ]
        )


def psm_lines(results: Results) -> Iterator[str]:
    proteins = Psm._fields.index("proteins")
    rows = ((*p[:proteins], ";".join(p.proteins), *p[proteins + 1 :]) for p in psms_of(results))
    return tsv_lines(Psm._fields, rows)
