"""The counts with which a search ends."""

import numpy as np

from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.results.search import Results

_POOR_YIELD = 0.05


def summary_of(results: Results) -> dict[str, int]:
    hits = results.hits
    skipped = results.run.skipped
    is_first = hits.chimeric_rank == 0
    matched = int(np.sum(is_first & (hits.rank == 0)))
    lines = {
        "proteins read": results.database.entries_read,
        "spectra read": len(results.run) + skipped.total(),
        "spectra skipped": skipped.total(),
        **{f"skipped ({reason})": count for reason, count in sorted(skipped.items())},
        "spectra unmatched": len(results.run) - matched,
        "spectra matched": matched,
        **{
            f"precursors outside the {name} range": count
            for name, count in results.outside.items()
            if count
        },
        "comparisons": results.comparisons,
    }
    if results.database.has_decoys:
        by_group = (results.confidence.group_q_value <= 0.01) & (results.confidence.label != DECOY)
        counts = results.confidence.inference.counts
        lines["PSMs at 1% FDR"] = counts.psms
        if np.any(by_group != results.accepted()):
            lines["PSMs at 1% FDR by modification group"] = int(np.sum(by_group & is_first))
        if results.settings.chimeric > 1:
            lines["further PSMs at 1% FDR"] = counts.co_isolated_psms
        lines["peptides at 1% FDR"] = counts.peptides
        lines["protein groups at 1% FDR"] = counts.protein_groups
    return lines


def verdict_of(results: Results) -> str:
    summary = summary_of(results)
    searched = len(results.run)
    if not searched:
        return "No spectrum could be searched."
    if not results.database.has_decoys:
        return (
            f"{summary['spectra matched']:,} of {searched:,} spectra have a match. Without decoys "
            "nothing says how many are right: search again with -decoys generate."
        )
    psms = summary["PSMs at 1% FDR"]
    verdict = (
        f"{psms:,} of {searched:,} searched spectra ({psms / searched:.0%}) are identified at "
        f"1% FDR. At their own 1% FDR there are {summary['peptides at 1% FDR']:,} peptides and "
        f"{summary['protein groups at 1% FDR']:,} protein groups."
    )
    if psms >= _POOR_YIELD * searched:
        return verdict
    cure = "" if results.settings.tune == "apply" else ", or try -tune apply"
    return f"{verdict} That is few. Check the database{cure}."
