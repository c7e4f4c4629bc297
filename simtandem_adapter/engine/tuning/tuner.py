"""The questions to a sample of the run, in an order in which each answer helps the next."""

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning import digestion, fragments, mass_shifts, precursors
from simtandem_adapter.engine.tuning.co_isolation import tune_co_isolation
from simtandem_adapter.engine.tuning.isobaric_tags import tune_isobaric_tags
from simtandem_adapter.engine.tuning.sample import FEWEST_SPECTRA, SAMPLED, draw_sample
from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.runtime.observer import Advance, ignore_progress
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.scan_types import scan_types_of

HEALTHY = 0.65
"""With this share of the clearest spectra explained, no setting costs a third."""
_WELL_EXPLAINED = 0.75


def tune(
    run: Run,
    engine: Engine,
    free: frozenset[str],
    widens: bool = True,
    most_spectra: int = SAMPLED,
    advance: Advance = ignore_progress,
) -> Tuning:
    """Changes only the `free` fields. Unless it `widens`, it looks for misfits only."""
    sample = draw_sample(run, max(scan_types_of(run).values(), key=len), most_spectra)
    if len(sample.spectra) < FEWEST_SPECTRA:
        return Tuning(engine.settings, sampled=len(sample.spectra))
    trials = Trials(run, sample, engine, free, widens)
    tune_isobaric_tags(trials, **precursors.WIDE)
    fragments.tune_fragment_calibration(trials)
    advance(0.1)
    errors = precursors.tune_precursors(trials)
    if not len(errors) and trials.best.count < precursors.FEWEST_HITS:
        digestion.tune_enzyme(trials, **precursors.WIDE)
        if trials.choices:
            errors = precursors.tune_precursors(trials)
    if not widens and trials.choices and trials.explained_share >= HEALTHY:
        return Tuning(trials.settings, trials.choices, len(sample.spectra))
    advance(0.25)
    if trials.explained_share < _WELL_EXPLAINED:
        fragments.tune_fragmentation(trials)
        mass_shifts.tune_nitrogen(trials)
    precursors.tune_charges(trials)
    probe = digestion.tune_enzyme(trials) if trials.explained_share < _WELL_EXPLAINED else None

    advance(0.4)
    shifts = mass_shifts.find_shifts(trials)
    mass_shifts.tune_labels(trials, shifts)
    has_new_reagent = mass_shifts.tune_cysteines(trials, shifts)
    if not len(shifts.mass):
        mass_shifts.try_usual_cysteine_reagents(trials)
    advance(0.55)
    digestion.tune_missed_cleavages(trials)  # First, or an uncut K or R passes for a modification.
    mass_shifts.tune_modifications(trials, shifts)
    if not has_new_reagent:  # In an enriched sample, it shows only with the sample's modification.
        mass_shifts.tune_cysteines(trials, shifts)
    advance(0.7)
    digestion.tune_lengths(trials)
    if not len(errors) and trials.choices:
        errors = precursors.tune_precursors(trials)
    if widens:  # Before an end is freed, the tables of the earlier trials still serve.
        tune_co_isolation(trials)
    advance(0.85)
    if widens or probe:
        digestion.tune_termini(trials, probe)
    return Tuning(
        trials.settings,
        trials.choices,
        sampled=len(sample.spectra),
        mass_errors=errors.tolist(),
        mass_shifts=shifts.mass.tolist(),
        hits=trials.best.count,
    )
