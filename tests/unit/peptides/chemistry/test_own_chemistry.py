"""Names as people type them, and their own rules and losses."""

import numpy as np
import pytest

from simtandem_adapter import Settings, SimTandemError, search
from simtandem_adapter.engine.plan import Plan
from tests.helpers import entries, ions_of, ms2, mz_of, top
from tests.simulated_runs import DATABASE, peptides, run_of


def test_names_are_forgiving():
    settings = Settings(
        enzyme="trypsin",
        second_enzyme="LysC",
        variable_modifications=["phospho(sty)", "Acetyl(protein n-term)"],
    )
    assert settings.enzyme == "Trypsin"
    assert settings.second_enzyme == "Lys-C"
    names = [modification.name for modification in Plan(settings).space.modifications.variable]
    assert names == ["Acetyl (Protein N-term)", *(f"Phospho ({site})" for site in "STY")]
    with pytest.raises(SimTandemError, match="Did you mean 'Chymotrypsin'"):
        Settings(enzyme="chymotripsin")


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        ("(?<=[KR", "no regular expression"),
        ("[KR]", "not the bonds"),
        ("(?<=k)", "nowhere"),
        ("(?<=K)(?=AP)", "further"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(rule, complaint):
    with pytest.raises(SimTandemError, match=complaint):
        Plan(Settings(cleavage_rule=rule)).space  # noqa: B018


def test_a_given_neutral_loss_explains_its_peaks():
    peptide = "SAMPLEH[+162.052800]DEVGK"
    ions = np.array(ions_of(peptide))
    carrying = ions[~np.isin(ions.round(3), np.round(ions_of("SAMPLEHDEVGK"), 3))]
    spectrum = ms2(sorted([*ions, *(carrying - 54.0317)]), mz_of(peptide), 2)
    inputs = [spectrum], [("X", "MKSAMPLEHDEVGKAA")]
    hexose = {"variable_modifications": ["+162.0528 (H)"]}
    plain = top(*inputs, **hexose)[0]
    with_loss = top(*inputs, **hexose, neutral_losses=["+162.0528 (H)=54.0317"])[0]
    assert plain.peptide == with_loss.peptide
    assert with_loss.score > plain.score + 1
    with pytest.raises(SimTandemError, match="not searched"):
        top([spectrum], [], neutral_losses=["Phospho (S)=98"])


def test_the_advice_names_no_enzyme_that_a_rule_would_override():
    sequences = peptides("(?<=[TASV])(?:[^TASVP][^TASV]{1,6}[TASV]){3}(?!P)")
    settings = Settings(cleavage_rule="(?<=[TASV])(?!P)")
    (warning,) = search(run_of(sequences), entries(DATABASE), settings).warnings
    assert "-missed_cleavages 2" in warning
    assert "-enzyme" not in warning
