from tests.helpers import spectrum_of, top


def test_a_peptide_of_a_target_and_a_decoy_is_marked_as_both():
    (psm,) = top(
        [spectrum_of("GDAAVDTSSEK")], [("X", "GDAAVDTSSEK"), ("DECOY_Y", "AKGDAAVDTSSEKA")]
    )
    assert psm.target_decoy == "target+decoy"
    assert psm.proteins == ("DECOY_Y", "X")
