"""Runs and databases on which a plain search would be wrong without a word."""

import re

import pyopenms
import pytest

from benchmarks.data import targets_of, with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import entries, ions_of, ms2, random_proteins, spectrum_of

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


@pytest.mark.parametrize("has_filter_strings", [True, False])
def test_each_analyser_of_a_mixed_run_gets_its_own_tolerance(real_data, ecoli, has_filter_strings):
    parts = {"ITMS": loaded(ecoli[0]), "FTMS": loaded(real_data / "spectra/hct116.mzML")}
    for name, spectra in parts.items():
        parts[name] = [
            ms2(s.get_peaks()[0], p.getMZ(), p.getCharge(), f"{name}{n}", s.get_peaks()[1])
            for n, s in enumerate(spectra)
            for p in s.getPrecursors()
        ]
        for spectrum in parts[name] * has_filter_strings:
            spectrum.setMetaValue("filter string", f"{name} + c NSI")
    database = entries(targets_of("human") + targets_of("ecoli"))
    settings = Settings(decoys="generate", threads=2)
    together = search([*parts["ITMS"], *parts["FTMS"]], database, settings)
    for name, spectra in parts.items():
        alone = len(accepted(search(spectra, database, settings)))
        assert sum(psm.native_id.startswith(name) for psm in accepted(together)) >= 0.9 * alone > 50
    assert sum("fragment tolerance" in note for note in together.notes) == 2


def in_window(peptide, centre, width, charge=0):
    spectrum = ms2(ions_of(peptide), centre, charge, peptide)
    (precursor,) = spectrum.getPrecursors()
    precursor.setIsolationWindowLowerOffset(width / 2)
    precursor.setIsolationWindowUpperOffset(width / 2)
    spectrum.setPrecursors([precursor])
    return spectrum


@pytest.mark.parametrize(("width", "charge"), [(2, 0), (4, 2), (25, 0), (25, 2)])
def test_dia_spectra_are_searched_across_their_windows(width, charge):
    chosen = [p for p in PEPTIDES if 550 < mz_of(p) < 550 + 8 * max(width, 4)][:200]
    spectra = [in_window(p, (mz_of(p) // width + 0.5) * width, width, charge) for p in chosen]
    result = search(spectra, entries(with_decoys(PROTEINS)))
    assert [psm.peptide for psm in result.psms] == chosen
    assert all(psm.precursor_mz == pytest.approx(mz_of(psm.peptide)) for psm in result.psms)
    assert {psm.isotope_error for psm in result.psms} == {0}
    assert "isolation window" in result.warnings[0]


def test_a_wide_window_keeps_its_precursor_and_a_narrow_one_is_left_alone():
    first, second = PEPTIDES[:2]
    spectra = [in_window(first, mz_of(first), 12, 2), in_window(second, mz_of(second) + 3, 12, 2)]
    own, other = search(spectra, entries(with_decoys(PROTEINS))).psms
    assert (own.peptide, other.peptide, round(own.error_ppm)) == (first, second, 0)
    narrow = [in_window(peptide, mz_of(peptide), 2) for peptide in PEPTIDES[:300]]
    assert not search(narrow, entries(with_decoys(PROTEINS))).warnings


def test_each_selected_ion_is_searched():
    spectrum, other = spectrum_of(PEPTIDES[0], 3), pyopenms.Precursor()
    other.setMZ(mz_of(PEPTIDES[0], 3) + 0.7)
    other.setCharge(2)
    spectrum.setPrecursors([other, *spectrum.getPrecursors()])
    (psm,) = search([spectrum], entries(PROTEINS)).psms
    assert (psm.peptide, psm.charge, psm.precursor_mz) == (PEPTIDES[0], 3, mz_of(PEPTIDES[0], 3))


@pytest.mark.parametrize(
    ("changes", "missed", "cure"),
    [
        ({"digest_mass_range": "500:900"}, "mass", "-digest_mass_range"),
        ({"max_peptide_length": 7}, "length", "-max_peptide_length"),
        (
            {"override_charge": "ignore known", "precursor_charge": "3:4"},
            "charge",
            "-precursor_charge",
        ),
    ],
)
def test_precursors_that_no_peptide_can_reach_are_counted(changes, missed, cure):
    spectra = [spectrum_of(peptide) for peptide in PEPTIDES[:40]]
    result = search(spectra, entries(with_decoys(PROTEINS)), Settings(**changes))
    assert result.summary[f"precursors outside the {missed} range"] >= 30
    assert cure in result.warnings[0]


@pytest.mark.parametrize("score", ["refined", "hausdorff_match"])
def test_uneven_decoys_get_a_warning_with_the_cause(real_data, score):
    def warnings(proteins, **changes):
        settings = Settings(score=score, precursor_mass_tolerance=50, **changes)
        return " ".join(
            search(real_data / "spectra/hek293.mzML", entries(proteins), settings).warnings
        )

    targets = random_proteins(3000, seed=32)
    assert not warnings(with_decoys(targets))
    copies = [(f"DECOY_{name}", sequence) for name, sequence in targets]
    assert "100% of the decoys have a target's sequence" in warnings(targets + copies)
    short = [(f"DECOY_{name}", sequence[:-120:-1]) for name, sequence in targets[:-1]]
    assert "of the database's residues" in warnings(targets + [(n, s[:80]) for n, s in short])


def test_a_peptide_list_gets_fair_decoys_and_plainly_reversed_ones_a_warning(real_data):
    def searched(proteins):
        settings = Settings(enzyme="no cleavage", decoys="generate", precursor_mass_tolerance=20)
        return search(real_data / "spectra/hek293.mzML", entries(proteins), settings)

    cut = (re.findall("[^KR]{6,24}[KR]", sequence) for _, sequence in targets_of("yeast"))
    listed = [(f"Y{n}", p) for n, p in enumerate(sorted({p for some in cut for p in some}))]
    fair = searched(listed)
    poor = [psm.target_decoy == "decoy" for psm in fair.psms if psm.e_value > 0.01]
    assert 0.44 < sum(poor) / len(poor) < 0.56 and not fair.warnings
    assert "targets end in K or R" in searched(with_decoys(listed)).warnings[0]


@pytest.mark.parametrize("name", ["HexNAc", "Sulfo", "Phospho"])
def test_a_group_that_fell_off_is_found_but_gets_no_site(name):
    chosen = [p for p in PEPTIDES if "S" in p and "T" in p and "M" not in p][:30]
    spectra = [ms2(ions_of(p), mz_of(p.replace("S", f"S({name})", 1)), 2) for p in chosen]
    settings = Settings(variable_modifications=[f"{name} (S)", f"{name} (T)"])
    psms = search(spectra, entries(with_decoys(PROTEINS)), settings).psms
    assert [psm.peptide.replace(f"({name})", "") for psm in psms] == chosen
    assert max(float(psm.site_probabilities.split()[-1]) for psm in psms) < 0.75


def test_a_site_on_another_kind_of_residue_is_a_rival():
    both = {round(mz, 4) for mz in ions_of("GDAS(Phospho)TVDAAEK")}
    both &= {round(mz, 4) for mz in ions_of("GDAST(Phospho)VDAAEK")}
    spectrum = ms2(sorted(both), mz_of("GDAS(Phospho)TVDAAEK"), 2)
    settings = Settings(variable_modifications=["Phospho (S)", "Phospho (T)"])
    (psm,) = search([spectrum], entries([("X", "GDASTVDAAEK")]), settings).psms
    assert 0.3 < float(psm.site_probabilities.split()[-1]) < 0.7
