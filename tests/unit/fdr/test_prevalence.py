import numpy as np
import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.engine.scoring.refined.prescore import UNSPECIFIC_PRIOR
from simtandem_adapter.fdr.prevalence import rarity_shift


def log_odds(right, wrong):
    return np.repeat([30.0, -30.0], [right, wrong])


def test_a_group_is_lowered_by_how_much_rarer_its_right_hits_are():
    rare = log_odds(10_000, 90_000)
    usual = log_odds(50_000, 50_000)
    assert rarity_shift(rare, usual) == pytest.approx(np.log(1 / 9), abs=0.01)
    assert rarity_shift(usual, rare) == 0


def test_unspecific_peptides_lose_further_odds_in_a_tryptic_sample(sample):
    settings = Settings(num_enzyme_termini="semi", decoys="generate", num_hits=5)
    results = search(sample / "spectra.mzML", sample / "proteins.fasta", settings)._results
    priors = results.hits.features[:, results.feature_names.index("search_prior")]
    assert priors.max() == 0
    assert priors[priors < 0].max() < UNSPECIFIC_PRIOR - 2
