"""The input of MSstats, or of MSstatsTMT, with the ions that quantify each protein group."""

from collections.abc import Iterator

import numpy as np

from simtandem_adapter.experiment.analysis import Experiment
from simtandem_adapter.experiment.quantities import Quantities
from simtandem_adapter.runtime.arrays import objects
from simtandem_adapter.writers.tsv import Columns, column_lines


def msstats_lines(experiment: Experiment, quantities: Quantities) -> Iterator[str]:
    return column_lines(_assays(experiment, quantities), ",")


def _assays(experiment: Experiment, quantities: Quantities) -> Iterator[Columns]:
    pool, measured, layout = experiment.pool, quantities.measurements, experiment.layout
    ions, forms, plexes = measured.ions, pool.peptidoforms, layout.plexes
    proteins = objects([";".join(group.proteins) for group in pool.inference.accepted_groups])
    peptides = objects(
        [next(iter(each), own) for own, each in forms[["peptide", "in_channels"]].tolist()]
    )
    # MSstats allows an ion one row in a run, so a FAIMS voltage stands where a fragment would.
    voltages = objects([f"CV{each:g}" if each else "NA" for each in ions.voltage.tolist()])
    fractions = list(dict.fromkeys(layout.fractions))
    if not all(map(str.isdecimal, fractions)):
        numbers = {name: str(number) for number, name in enumerate(fractions, 1)}
    else:
        numbers = dict(zip(fractions, fractions, strict=True))
    measurements = list(zip(plexes, layout.fractions, strict=True))
    for assay, (ion, intensity, _), factor in zip(
        layout.assays, measured.assays, quantities.factors, strict=True
    ):
        is_used, sample, run = (
            quantities.group_of_ion[ion] >= 0,
            layout.samples[assay.sample],
            pool.runs[assay.run],
        )
        ion, channel = ion[is_used], layout.channels[assay.channel]
        sequence, charge = peptides[ions.peptidoform[ion]], ions.charge[ion]
        columns: Columns = {
            "ProteinName": proteins[quantities.group_of_ion[ion]],
            "PeptideSequence": sequence,
        }
        alike = {"Condition": sample.condition, "BioReplicate": sample.replicate, "Run": run.name}
        if measured.is_isobaric:
            names = [f"{peptide}_{z}" for peptide, z in zip(sequence, charge.tolist(), strict=True)]
            columns |= {
                "Charge": charge,
                "PSM": names,
                "RetentionTime": forms["rt"][ions.peptidoform[ion]],
            }
            repeat = measurements[: assay.run + 1].count(measurements[assay.run])
            alike |= {
                "Mixture": str(plexes[assay.run] + 1),
                "TechRepMixture": str(repeat),
                "Channel": channel,
            }
            alike |= (
                dict.fromkeys(("Condition", "BioReplicate"), "Norm") if sample.is_reference else {}
            )
        else:
            columns |= {"PrecursorCharge": charge, "FragmentIon": voltages[ion]}
            # To MSstats, H would be a spiked standard. So each channel is a run of its own.
            alike = {"ProductCharge": "0", "IsotopeLabelType": "L", **alike}
            alike["Run"] += f":{channel}" * bool(channel)
        alike |= {"Fraction": numbers[layout.fractions[assay.run]], "Reference": run.path.name}
        columns |= {name: [value] * len(ion) for name, value in alike.items()}
        yield columns | {"Intensity": (intensity[is_used] * factor).astype(np.float32)}
