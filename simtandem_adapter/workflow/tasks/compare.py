"""Once: which proteins and sites changed, and whether the samples fit their conditions."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.quant.contrasts.pairs import pairs_of
from simtandem_adapter.quant.contrasts.sample_checks import check_samples
from simtandem_adapter.quant.contrasts.testing import Amounts, contrasts_of
from simtandem_adapter.quant.contrasts.units import biological_units
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.results.change_words import report_limits, report_sample_checks
from simtandem_adapter.results.changes import Changes
from simtandem_adapter.results.sites import site_amounts, unmodified_amounts
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import load, save
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.tasks.infer import Identifications, stored_identifications
from simtandem_adapter.workflow.tasks.roll_up import stored_quantities


def compare_conditions(context: Context, observer: Observer) -> None:
    identifications = stored_identifications(context)
    quantities = stored_quantities(context)
    changes = Changes(site_amounts(identifications.sites, quantities))
    try:
        changes = _with_contrasts(changes, identifications, quantities, context, observer)
    except (np.linalg.LinAlgError, MemoryError, IllegalParameter) as error:
        observer.warn(
            f"The conditions could not be compared, but the quantities are complete. {error}"
        )
    save(context.folder.task_file("changes"), changes)


def stored_changes(context: Context) -> Changes:
    return load(context.folder.task_file("changes"), Changes)


def _with_contrasts(
    changes: Changes,
    identifications: Identifications,
    quantities: Quantities,
    context: Context,
    observer: Observer,
) -> Changes:
    units = biological_units(quantities.layout)
    conditions = list(dict.fromkeys(unit.condition for unit in units))
    pairs = pairs_of(context.options.contrasts, conditions)
    if not units or not len(quantities.proteins):
        return changes
    checks = check_samples(quantities.proteins, units)
    concerns = report_sample_checks(checks, units, quantities.layout.samples, observer)

    is_isobaric = quantities.measurements.is_isobaric
    amounts = Amounts(quantities.proteins, quantities.evidence.ions, is_isobaric)
    of_proteins = contrasts_of(amounts, units, pairs)
    report_limits(of_proteins, observer)
    changes = replace(changes, of_proteins=of_proteins, concerns_by_sample=concerns)
    if not pairs or not len(changes.site_amounts.quantities):
        return changes
    unmodified = contrasts_of(
        unmodified_amounts(identifications.peptides, quantities), units, pairs
    )
    return replace(
        changes,
        of_sites=contrasts_of(changes.site_amounts, units, pairs),
        of_unmodified=[contrast.log2_fold_change for contrast in unmodified],
    )
