import numpy as np
import pyopenms
import pytest

from benchmarks.cases import Case
from benchmarks.training import WORKERS, first_stage_of, matcher_for
from simtandem_adapter import Settings
from simtandem_adapter.engine.scoring.refined.odds import FEATURES
from simtandem_adapter.engine.scoring.refined.weights import load_weights
from simtandem_adapter.peptides.naming import describe
from tests.helpers import ions_of, random_proteins


def test_the_counted_features_equal_a_plain_count(tmp_path):
    rng = np.random.default_rng(7)
    peptides = [text + "K" for _, text in random_proteins(30, 7, 11)]
    peptides = [peptide.replace("C", "A") for peptide in peptides]
    (tmp_path / "db.fasta").write_text(
        "".join(f">P{number}\n{peptide}\n" for number, peptide in enumerate(peptides))
    )
    shown = {}
    text = ""
    for peptide in peptides:
        b_ions = np.array(ions_of(peptide, "b"))
        y_ions = np.array(ions_of(peptide, "y"))[::-1]
        precursor = pyopenms.AASequence.fromString(peptide).getMZ(1)
        # Peaks this close to another might be taken for its isotope, or for its loss.
        is_clear = [
            (np.abs(series[:, None] - np.append(b_ions, y_ions)) < 1.2).sum(axis=1) == 1
            for series in (b_ions, y_ions)
        ]
        has_b, has_y = (rng.random((2, len(b_ions))) < 0.6) & is_clear
        shown[peptide] = (has_b, has_y)
        lines = "".join(f"{mz} 1\n" for mz in (*b_ions[has_b], *y_ions[has_y]))
        text += f"BEGIN IONS\nPEPMASS={precursor}\nCHARGE=1+\n{lines}END IONS\n"
    (tmp_path / "run.mgf").write_text(text)
    settings = Settings(
        enzyme="no cleavage", fragment_mass_tolerance=0.005, variable_modifications=()
    )
    case = Case("", tmp_path / "run.mgf", tmp_path / "db.fasta", settings)
    matches = first_stage_of(case)
    matcher = matcher_for(case)
    features = matcher.features(matches, load_weights(matcher.tolerance).ions, WORKERS)
    names = describe(matches.peptidoforms, matches.residues, matches.space.modifications)
    assert [name.sequence for name in names] == peptides
    for row, (has_b, has_y) in zip(features, shown.values(), strict=True):
        found = dict(zip(FEATURES, row, strict=True))
        assert found["matched_ions"] == has_b.sum() + has_y.sum()
        assert found["complementary_ions"] == (has_b & has_y).sum()
        assert found["broken_bonds"] == (has_b | has_y).sum()
        assert found["explained_intensity"] == pytest.approx(1)
        assert found["strong_peaks_left"] == 0
