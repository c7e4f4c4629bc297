"""The workflows' steps through pyOpenMS's classes, since no OpenMS 3 program is at hand."""

import numpy as np
import pyopenms

from benchmarks.cases import CASES
from tests.helpers import SPIKED


def configured(algorithm, **values):
    parameters = algorithm.getParameters()
    for name, value in values.items():
        assert parameters.exists(name.replace("__", ":"))
        parameters.setValue(name.replace("__", ":"), value)
    algorithm.setParameters(parameters)
    return algorithm


def test_from_a_search_to_quantities(real_data):
    case = CASES["erwinia_tmt"]
    entries = []
    switcher = pyopenms.IDScoreSwitcherAlgorithm()
    result = case.search()
    runs, psms = result.to_openms()
    pyopenms.FASTAFile().load(str(case.database), entries)
    indexer = configured(
        pyopenms.PeptideIndexing(), IL_equivalent="true", missing_decoy_action="warn"
    )
    runs = indexer.run(entries, runs, psms)[2]
    kinds = type(switcher.toScoreTypeEnum("pep"))
    for kind, name in ((kinds.RAW_EVAL, "E-Value"), (kinds.PEP, "pep")):
        assert switcher.findScoreType(psms[0], kind).score_name == name

    pyopenms.FalseDiscoveryRate().apply(psms)
    pyopenms.IDFilter.filterHitsByScore(psms, 0.01)
    pyopenms.IDFilter.removeEmptyIdentifications(psms)
    assert abs(len(psms) - result.summary["PSMs at 1% FDR"]) < 15

    spectra = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(case.spectra), spectra)
    method = pyopenms.TMTSixPlexQuantitationMethod()
    features = pyopenms.ConsensusMap()
    extractor = pyopenms.IsobaricChannelExtractor(method)
    configured(extractor, reporter_mass_shift=0.01, select_activation="any").extractChannels(
        spectra, features
    )
    headers = features.getColumnHeaders()
    for header in headers.values():
        header.filename = str(case.spectra)  # As IsobaricAnalyzer does.
    features.setColumnHeaders(headers)
    mapper = configured(pyopenms.IDMapper(), rt_tolerance=0.1, mz_reference="precursor")
    mapper.annotate(features, psms, runs, True, False, pyopenms.MSExperiment())

    quantifier = configured(pyopenms.PeptideAndProteinQuant(), top__N=0, top__aggregate="sum")
    quantifier.readQuantData(features, pyopenms.ExperimentalDesign.fromConsensusMap(features))
    quantifier.quantifyPeptides(pyopenms.PeptideIdentificationList())
    quantifier.quantifyProteins(pyopenms.ProteinIdentification())
    for name, ratios in SPIKED.items():
        (found,) = (
            protein for key, protein in quantifier.getProteinResults().items() if name in key
        )
        (by_channel,) = found.fraction_group_abundances.values()
        abundances = [value for _, value in sorted(by_channel.items())]
        assert np.corrcoef(abundances, ratios)[0, 1] > 0.95
