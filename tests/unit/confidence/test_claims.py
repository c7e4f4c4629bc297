"""A search claims no more than its spectra show."""

import pytest

from tests.helpers import spectrum_of, top


@pytest.mark.parametrize("how", ["variable_modifications", "fixed_modifications"])
@pytest.mark.parametrize(
    ("modification", "peptide", "at_the_end"),
    [
        ("Acetyl (Protein N-term)", ".(Acetyl)SAMPLEDEVGK", "MSAMPLEDEVGKAAGHTNSEQ"),
        ("Amidated (Protein C-term)", "SAMPLEDEVGK.(Amidated)", "MAAGHTNRSAMPLEDEVGK"),
    ],
)
def test_a_terminal_modification_is_no_evidence_for_an_inner_place(
    how, modification, peptide, at_the_end
):
    proteins = [("INNER", "MSTNGAQKSAMPLEDEVGKAGHTNSEQ"), ("OUTER", at_the_end)]
    (psm,) = top([spectrum_of(peptide)], proteins, **{how: [modification]})
    assert (psm.peptide, psm.proteins) == (peptide, ("OUTER",))


def test_a_modification_that_any_peptide_may_start_with_keeps_all_proteins():
    proteins = [("INNER", "MSTNGAQKSAMPLEDEVGKAGHTNSEQ"), ("OUTER", "MSAMPLEDEVGKAAGHTNSEQ")]
    both = ["Acetyl (Protein N-term)", "Acetyl (N-term)"]
    (psm,) = top([spectrum_of(".(Acetyl)SAMPLEDEVGK")], proteins, variable_modifications=both)
    assert psm.proteins == ("INNER", "OUTER")
