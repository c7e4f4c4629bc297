import pytest

from simtandem_adapter.peptides.headers import is_marked_as_contaminant, parse_header


@pytest.mark.parametrize(
    ("header", "gene", "description"),
    [
        ("sp|P1|A_HUMAN Actin, [x] 1 OS=Homo sapiens OX=9606 GN=ACTB PE=1", "ACTB", "Actin, [x] 1"),
        ("NP_001092.1 actin, cytoplasmic 1 [Homo sapiens]", "", "actin, cytoplasmic 1"),
        (
            "lcl|NC_1 [gene=thrA] [locus_tag=b2] [protein=kinase [ATP]] [x=1]",
            "thrA",
            "kinase [ATP]",
        ),
        (
            "ENSP1.2 pep gene:ENSG1 gene_symbol:ACTB description:actin [Source:HGNC]",
            "ACTB",
            "actin",
        ),
        ("ENSP01.2|ENST01.2|ENSG01.1|-|-|ACTB-201|ACTB|375", "ACTB", ""),
        ("P1", "", ""),
    ],
)
def test_genes_and_descriptions_are_found(header, gene, description):
    assert parse_header(header) == (gene, description)


def test_contaminants_are_known_by_their_prefixes():
    marked = ["CON__P02768", "sp|Cont_P00761|TRYP_PIG", "Cont_P1", "contam_sp|P1|X"]
    assert all(map(is_marked_as_contaminant, marked))
    assert not any(map(is_marked_as_contaminant, ["sp|P1|CONT_HUMAN", "contig_12", "CONO_1"]))
