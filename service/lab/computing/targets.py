"""The true temperature of a real surface, from what a calibrated radiation thermometer shows of it."""

from dataclasses import replace
from typing import Any

from service.lab.computing import reporting
from service.lab.computing.reporting import Options
from service.lab.inputs import radiation
from service.lab.inputs.quantities import Resolver
from service.lab.records.results import Calibrated
from service.metrology.monte_carlo.run import Experiment
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.values.radiation import Target

_COST = 200  # of the balance for one row of one trial, in additions


def column(
    target: Target,
    calibrated: Calibrated,
    references: Estimates,
    experiment: Experiment | None,
    options: Options,
    with_budget: bool,
    resolver: Resolver,
) -> list[dict[str, Any]]:
    """Each row's target. `experiment` gives the rows' references in Monte Carlo, where that was asked for."""
    conversion = radiation.to_target(target, calibrated, resolver)
    temperatures = conversion(references, "/target")
    columns = {
        "value": temperatures.values.tolist(),
        **reporting.uncertainty_columns(temperatures, options, with_budget),
    }
    if (setup := calibrated.radiation) and target.setting not in (None, setup.setting):
        message = (
            f"the thermometer was calibrated at a setting of {setup.setting:g}, and its corrections are taken to hold "
            f"at {target.setting:g} too"
        )
        resolver.notices.append(Notice(code="other_setting", message=message, pointer="/target/setting"))
    if experiment:
        extended = replace(
            experiment,
            inputs=[*experiment.inputs, Estimates.of(conversion.quantities)],
            outputs=lambda draws, deadline: conversion.of_trials(experiment.outputs(draws[:-1], deadline), draws[-1]),
            linear=temperatures,
            cost=experiment.cost + _COST * len(references),
        )
        reporting.monte_carlo(extended, options, False, columns, resolver.notices, "target temperature")
    return reporting.as_rows(columns)
