"""The statistics of contrasts, beside limma and SciPy, and on tables whose truth is known."""

import subprocess

import numpy as np
import pytest
from scipy import special, stats

from simtandem_adapter import SimTandemError
from simtandem_adapter.quant.contrasts import distributions
from simtandem_adapter.quant.contrasts.linear_models import Model, fit_linear_models
from simtandem_adapter.quant.contrasts.moderation import moderate
from simtandem_adapter.quant.contrasts.pairs import Pair, pairs_of
from simtandem_adapter.quant.contrasts.sample_checks import check_samples
from simtandem_adapter.quant.contrasts.testing import Amounts, contrasts_of
from simtandem_adapter.quant.contrasts.units import biological_units
from simtandem_adapter.quant.layout import Assay, Layout, Sample

B_VS_A = Pair("B", "A")
LIMMA = """
library(limma)
logs <- as.matrix(read.table("logs.txt"))
samples <- read.table("samples.txt", header = TRUE, colClasses = "factor")
fit <- eBayes(suppressWarnings(lmFit(logs, model.matrix(~ %s, samples))))
write.table(topTable(fit, "conditionB", number = Inf, sort.by = "none"), "limma.txt")
"""


def test_the_special_functions_equal_scipys():
    rng = np.random.default_rng(1)
    x = 10 ** rng.uniform(-2, 5, 500)
    assert distributions.digamma(x) == pytest.approx(special.digamma(x), abs=1e-10)
    assert distributions.trigamma(x) == pytest.approx(special.polygamma(1, x), rel=1e-10)
    assert distributions.inverse_trigamma(special.polygamma(1, 3.7)) == pytest.approx(3.7)
    t = np.append(rng.normal(0, 8, 499), 0)
    expected = 2 * stats.t.sf(np.abs(t), x + 1)
    assert distributions.t_test_p_values(t, x + 1) == pytest.approx(expected, rel=1e-7, abs=0)
    p_values = rng.random(50) ** 3
    adjusted = distributions.benjamini_hochberg(np.append(p_values, np.nan))
    assert adjusted[:-1] == pytest.approx(stats.false_discovery_control(p_values))


def noise(proteins, samples, seed=1, spread=0.2):
    """Logarithms whose variances differ between the proteins as limma assumes."""
    rng = np.random.default_rng(seed)
    spreads = spread * np.sqrt(6 / rng.chisquare(6, (proteins, 1)))
    return rng.normal(20, 2, (proteins, 1)) + spreads * rng.normal(size=(proteins, samples))


def levels(text):
    return np.unique(list(text), return_inverse=True)[1]


@pytest.mark.needs("Rscript")
@pytest.mark.parametrize("missing", [0, 0.12])
@pytest.mark.parametrize(
    "factors",
    [
        {"condition": "AAABBB"},
        {"condition": "AAAABBBCC"},
        {"condition": "AAAAABBBBB", "subject": "1234512345"},
        {"condition": "AAAAABBBBB", "batch": "xxxyyxyyyy"},
        {"condition": "AAAAABBBBB", "subject": "1234512345", "batch": "xxyyyyxxyx"},
    ],
)
def test_the_p_values_equal_limmas(tmp_path, factors, missing):
    rng = np.random.default_rng(2)
    condition, *blocks = map(levels, factors.values())
    logs = noise(400, len(condition))
    logs[:60] += condition
    for block in blocks:
        logs += rng.normal(0, 1, (400, 5))[:, block]
    logs[rng.random(logs.shape) < missing] = np.nan
    np.savetxt(tmp_path / "logs.txt", logs)
    rows = [factors, *zip(*factors.values(), strict=True)]
    (tmp_path / "samples.txt").write_text("".join(" ".join(row) + "\n" for row in rows))
    # With the condition last, limma leaves out its effect where the blocks already explain it.
    formula = " + ".join(reversed(factors))
    (tmp_path / "limma.R").write_text(LIMMA % formula)
    subprocess.run(["Rscript", "limma.R"], cwd=tmp_path, check=True)
    change, _, _, expected, _, _ = np.genfromtxt(tmp_path / "limma.txt", skip_header=1).T[1:]

    fit = fit_linear_models(logs, Model(condition, tuple(blocks)), [(1, 0)])
    variance, df = moderate(fit.variance, fit.degrees_of_freedom)
    t = fit.difference[:, 0] / np.sqrt(variance * fit.unscaled_variance[:, 0])
    is_tested = np.isfinite(t)
    assert is_tested.sum() > 350
    assert fit.difference[is_tested, 0] == pytest.approx(change[is_tested])
    p_values = distributions.t_test_p_values(t[is_tested], df[is_tested])
    assert p_values == pytest.approx(expected[is_tested], rel=1e-6, abs=0)


def units_of(conditions, subjects="", batches=""):
    """A letter for each sample."""
    samples = []
    for number, condition in enumerate(conditions):
        subject = subjects[number : number + 1]
        batch = batches[number : number + 1]
        samples.append(Sample(f"s{number}", condition, subject or f"s{number}", subject, batch))
    assays = [Assay(number, 0, number) for number in range(len(samples))]
    return biological_units(Layout(samples, assays, [""], ["1"] * len(samples)))


def contrast_of(logs, units, ions=5):
    ions = np.where(np.isfinite(logs), ions, 0)
    return contrasts_of(Amounts(np.exp2(logs), ions), units, [B_VS_A])[0]


def effects(text, spread, proteins=4000):
    return np.random.default_rng(3).normal(0, spread, (proteins, len(text)))[:, levels(text)]


def false_share(contrast, rows=slice(None)):
    p_values = contrast.p_value[rows]
    return np.mean(p_values[np.isfinite(p_values)] <= 0.05)


@pytest.mark.parametrize(
    ("conditions", "subjects", "batches"),
    [
        ("AAAABBBB", "11223344", ""),  # Each subject is measured twice.
        ("AAAABBBB", "12341234", ""),
        ("AAAABBBB", "", "xxxyxyyy"),
        ("AAAAAABBBBBB", "", "uuvvwwxxyyzz"),  # No batch has both conditions.
        ("AAACCCBBBDDD", "123123456456", ""),  # A and B are two strains, each followed in time.
    ],
)
def test_the_error_rate_holds_where_samples_are_not_independent(conditions, subjects, batches):
    logs = noise(4000, len(conditions)) + effects(subjects or batches, 0.6)
    assert 0.03 < false_share(contrast_of(logs, units_of(conditions, subjects, batches))) < 0.065


def test_the_error_rate_holds_for_proteins_with_one_ion_and_with_many():
    ions = np.repeat([1, 20], 2000)[:, None]
    logs = np.vstack([noise(2000, 6, spread=0.5), noise(2000, 6, seed=2, spread=0.1)])
    contrast = contrast_of(logs, units_of("AAABBB"), ions)
    assert 0.035 < false_share(contrast, slice(2000)) < 0.065
    assert 0.035 < false_share(contrast, slice(2000, None)) < 0.065


@pytest.mark.parametrize(
    "design", [("AB", "", ""), ("AAABBB", "111222", ""), ("AAABBB", "", "xxxyyy"), ("ABCC", "", "")]
)
def test_without_replicates_there_are_fold_changes_and_no_p_values(design):
    conditions = design[0]
    contrast = contrast_of(noise(300, len(conditions)) + levels(conditions), units_of(*design))
    assert np.median(contrast.log2_fold_change) == pytest.approx(1, abs=0.1)
    assert not contrast.has_p_values
    assert np.isnan(contrast.standard_error).all()


def test_a_protein_is_only_in_one_condition_if_chance_cannot_explain_that():
    logs = noise(300, 6)
    logs[:4] = 21
    logs[:3, 3:] = np.nan
    logs[2, :2] = np.nan  # Seen in one sample of three.
    logs[3, :3] = np.nan
    ions = np.full((300, 1), 5)
    ions[1] = 1
    contrast = contrast_of(logs, units_of("AAABBB"), ions)
    assert contrast.only_in[:5].tolist() == [-1, 0, 0, 1, 0]
    assert np.isnan(contrast.log2_fold_change[:4]).all()


def test_a_plex_that_never_saw_a_protein_does_not_lack_it():
    units = [
        unit._replace(plex=plex) for unit, plex in zip(units_of("AAAABB"), "xxyyyy", strict=True)
    ]
    logs = noise(300, 6)
    logs[:2] = 21
    logs[0, 2:] = np.nan
    logs[1, 4:] = np.nan
    amounts = Amounts(np.exp2(logs), np.where(np.isfinite(logs), 5, 0), is_isobaric=True)
    assert contrasts_of(amounts, units, [B_VS_A])[0].only_in[:2].tolist() == [0, -1]


def test_contrasts_are_read_as_people_type_them():
    conditions = ["wild type", "KO", "a vs b"]
    assert pairs_of([], conditions) == [("KO", "wild type"), ("a vs b", "wild type")]
    assert pairs_of(["ko VS. a vs b"], conditions) == [("KO", "a vs b")]
    assert pairs_of(["wild type", "vs", "KO"], conditions) == [("wild type", "KO")]
    with pytest.raises(SimTandemError, match="which are wild type, KO, a vs b"):
        pairs_of(["KO vs WT"], conditions)


def changed(true_conditions):
    logs = noise(1000, len(true_conditions))
    logs[:150] += levels(true_conditions)
    return logs


@pytest.mark.parametrize(
    ("truth", "stated", "subjects", "misfits"),
    [
        ("AAABBB", "AAABBB", "", []),
        ("AAAAAA", "AAABBB", "", []),
        ("AAABBB", "AABABB", "", [2, 3]),
        ("AAAABBBB", "AAABBBBB", "", [3]),
        ("AAAABBBB", "AAAABBBB", "12341234", []),
        ("AAAABBBB", "BAAAABBB", "12341234", [0, 4]),
    ],
)
def test_exactly_the_samples_in_the_wrong_condition_are_named(truth, stated, subjects, misfits):
    logs = changed(truth)
    if subjects:
        logs += effects(subjects, 0.8, 1000)
    checks = check_samples(np.exp2(logs), units_of(stated, subjects))
    assert [misfit.unit for misfit in checks.misfits] == misfits
    assert not checks.outliers
    assert not checks.has_hidden_structure


def test_a_few_proteins_that_follow_another_factor_do_not_make_a_swap():
    logs = np.random.default_rng(5).normal(20, 0.05, (500, 6))
    logs[:3] += 3 * np.array([0, 0, 1, 1, 1, 0])
    assert check_samples(np.exp2(logs), units_of("AAABBB")) == ([], [], False)


def test_a_noisy_sample_is_an_outlier_and_a_varied_condition_has_none():
    logs = changed("AAABBB")
    extra = np.random.default_rng(4).normal(0, 0.7, logs.shape)
    checks = check_samples(np.exp2(logs + extra * [0, 1, 0, 0, 0, 0]), units_of("AAABBB"))
    assert [outlier.unit for outlier in checks.outliers] == [1]
    assert not checks.misfits
    checks = check_samples(np.exp2(logs + extra * [0, 0, 0, 1, 1, 1]), units_of("AAABBB"))
    assert checks == ([], [], False)


def test_pairs_that_the_design_does_not_state_are_not_called_swaps():
    logs = changed("AAABBB") + effects("123123", 0.8, 1000)
    assert check_samples(np.exp2(logs), units_of("AAABBB")) == ([], [], True)
