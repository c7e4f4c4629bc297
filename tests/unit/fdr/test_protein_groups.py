import numpy as np
import pytest

from simtandem_adapter.fdr.inference import CO_ISOLATED, Evidence, Inference
from simtandem_adapter.fdr.protein_groups import PeptideEvidence, protein_groups


def grouped(*peptides):
    """Each is a score and its proteins' letters. Lower case are decoys, and 5 is confident."""
    evidence = [
        PeptideEvidence(score, score >= 5, list(names), list(names)) for score, names in peptides
    ]
    decoys = {name: name.upper() for _, names in peptides for name in names if name.islower()}
    return [
        ("".join(group.proteins), group.peptides, group.q_value)
        for group in protein_groups(evidence, decoys)
    ]


def test_copies_share_a_group_and_a_part_is_none():
    assert grouped((9, "ABC"), (8, "AB")) == [("AB", [0, 1], 0)]


def test_a_shared_peptide_counts_once_for_the_group_that_explains_most():
    assert grouped((9, "AB"), (8, "B"), (7, "B"), (6, "A")) == [("B", [0, 1, 2], 0), ("A", [3], 0)]


def test_proteins_that_only_share_peptides_are_not_lost():
    assert [names for names, *_ in grouped((9, "AB"), (8, "BC"), (7, "CA"))] == ["A", "B"]


def test_an_uncertain_peptide_splits_no_group():
    assert grouped((9, "AB"), (1, "A")) == [("AB", [0], 0)]


def test_of_a_protein_and_its_decoy_only_the_better_counts():
    found = grouped((9, "A"), (8, "a"), (7, "b"), (6, "B"), (5, "C"))
    assert found == [("A", [0], 0), ("b", [2], 0.5), ("C", [4], 0.5)]


def test_a_peptide_of_a_target_and_a_decoy_is_the_targets():
    assert grouped((9, "Ab")) == [("A", [0], 0)]


@pytest.mark.parametrize(("has_more", "expected"), [(True, [[0, 1], [2, 3]]), (False, [[0, 1]])])
def test_a_near_tie_makes_a_peptide_no_member_of_the_other_sequences_group(has_more, expected):
    of_a = PeptideEvidence(9, True, ["A"], ["A"])
    of_b = PeptideEvidence(7, True, ["B"], ["B"])
    of_b_but_tied_with_a = PeptideEvidence(8, True, ["B", "A"], ["B"])
    peptides = [of_a, of_a, of_b_but_tied_with_a]
    if has_more:
        peptides.append(of_b)
    assert [group.peptides for group in protein_groups(peptides, {})] == expected


def test_no_peptides_give_no_groups():
    assert grouped() == []


def test_a_group_passes_only_with_a_peptide_that_passes():
    """The last peptide is alone in its class, behind a decoy. Among the proteins it would pass."""
    count = 302
    is_decoy = np.arange(count) == 300
    fdr_class = np.where(np.arange(count) >= 300, CO_ISOLATED, 0)
    names = [(f"P{number}",) for number in range(count)]
    scores = -np.arange(count, dtype=float)
    sequences = np.arange(count)
    evidence = Evidence(scores, is_decoy, np.zeros(count), fdr_class, sequences, names, names)
    inference = Inference(evidence, {"P300": "its target"})
    assert [group.proteins for group in inference.accepted_groups] == names[:300]
