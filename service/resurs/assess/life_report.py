"""Every figure that a sample of lifetimes gives, with what each assumes and why any is missing."""

import math
from collections.abc import Iterator
from typing import SupportsFloat

import numpy as np

from resurs.assess.weibull_report import add_weibull
from resurs.methods.gamma_life import age_reached
from resurs.methods.life_curves import life_curves
from resurs.methods.life_sample import LifeSample
from resurs.methods.limited_tests import failures_needed, limited_gamma_life, limited_mean_life
from resurs.methods.survival import Curve, units_needed
from resurs.results.life import LifeReport, LimitedTest

_FEW_FAILED = 0.3  # below this share, the limited-test mean is no longer on the safe side
_FAR_SHORT = 0.75


def one_sided(confidence: float, two_sided: bool) -> float:
    return (1 + confidence) / 2 if two_sided else confidence


def life_report(
    rows: LifeSample,
    *,
    gamma: float,
    confidence: float,
    two_sided: bool = False,
    at: float | None = None,
    age: float | None = None,
    unit: str | None = None,
    shape: float | None = None,
) -> LifeReport:
    curves, q = life_curves(rows), one_sided(confidence, two_sided)
    curve, sample = curves.likeliest, curves.likeliest.sample
    probability = [None] * 3 if at is None else [*map(_known, curves.probability(at, q))]
    mean = [*map(_known, curves.mean_life(q))]
    life = [*map(_known, curves.gamma_life(gamma, q))]
    observed, *left = [None] * 5 if age is None else map(_known, curves.residual_life(age, gamma, q))
    test = LimitedTest(mean_life=None, gamma_life=None)
    if not rows.found_failures:
        test.mean_life = _known(limited_mean_life(sample))
        test.gamma_life = _known(limited_gamma_life(sample, gamma))
    report = LifeReport(
        unit=unit,
        units=sample.units,
        failures=rows.failures,
        found_failures=rows.found_failures,
        longest_time=sample.longest,
        gamma=gamma,
        confidence=confidence,
        two_sided=two_sided,
        at=at,
        probability=probability[0],
        probability_low=probability[1],
        probability_high=probability[2],
        mean_life=mean[0],
        mean_life_low=mean[1],
        mean_life_high=mean[2],
        mean_is_at_least=bool(curve.probability[-1] > 0),
        gamma_life=life[0],
        gamma_life_low=life[1],
        gamma_life_high=life[2],
        age=age,
        units_observed=None if observed is None else int(observed),
        mean_residual_life=left[0],
        mean_residual_life_low=left[1],
        gamma_residual_life=left[2],
        gamma_residual_life_low=left[3],
        units_needed=int(units_needed(gamma, q)),
        limited_test=test,
        notes=[],
    )
    report.notes += (*_curve_notes(report, curve), *_age_notes(report))
    add_weibull(report, rows, curves, q, shape)
    report.notes += _limited_test_notes(report, curve)
    return report


def _known(figure: SupportsFloat) -> float | None:
    return None if math.isnan(figure) else float(figure)


def _curve_notes(report: LifeReport, curve: Curve) -> Iterator[str]:
    sample, share = curve.sample, f"{report.gamma * 100:g}%"
    yield "The survival curve assumes no distribution, only that withdrawals say nothing of a unit's health."
    if report.found_failures:
        yield (
            f"Inspections found {report.found_failures} of the failures. The curve is Turnbull's. "
            "Its bounds are rough, so go by those of the Weibull fit."
        )
    if sample.first_entry:
        yield f"No unit was observed before the age {sample.first_entry:g}: earlier failures are missed."
    if (gap := float(sample.kept_until(sample.first_entry, 1))) < sample.longest:
        yield f"For a while after the age {gap:g} no unit was observed: failures of that age are missed."
    if report.mean_is_at_least:
        yield (
            f"{curve.probability[-1]:.1%} outlast the longest time seen, {sample.longest:g}. The mean life "
            "counts them only that far, so the true mean is longer, and has no upper bound."
        )
    if report.at is not None and report.probability is None:
        yield f"No unit was observed until {report.at:g}, so the probability there is not known."
    if report.gamma_life is None:
        yield f"The {share} life is not reached: more than {share} survive for as long as any was observed."
    elif report.gamma_life < _FAR_SHORT * (reached := age_reached(curve, report.gamma)):
        yield (
            f"The curve's {share} life is read on a straight line between failures. "
            f"In the sample itself, at least {share} reached {reached:g}."
        )
    if report.gamma_life_low is None:
        yield (
            f"The curve's lower bound of the {share} life needs {report.units_needed} units observed from "
            f"the start, and the sample has {int(sample.observed(sample.first_entry)[0])}."
        )


def _age_notes(report: LifeReport) -> Iterator[str]:
    share = f"{report.gamma * 100:g}%"
    if report.units_observed == 0:
        yield f"No unit was observed past the age {report.age:g}, so the life that is left is not known."
    elif report.units_observed and report.gamma_residual_life_low is None:
        yield (
            f"The {share} residual life is not reached. A lower bound needs {report.units_needed} units "
            f"observed past the age {report.age:g}, and the sample has {report.units_observed}."
        )


def _limited_test_notes(report: LifeReport, curve: Curve) -> Iterator[str]:
    sample, test = curve.sample, report.limited_test
    if report.found_failures:
        yield "The limited-test lives need the age of every failure."
        return
    if sample.has_late_entry:
        yield "The limited-test lives need every unit to be observed from new, and some entered late."
        return
    if not sample.failed:
        yield "The limited-test lives need a failure."
        return
    few = sample.failed < _FEW_FAILED * sample.units
    yield "The limited-test mean stretches the survivors' times by a rule of thumb, and has no bounds" + (
        f"; with only {sample.failed / sample.units:.1%} failed it can be far too long or too short."
        if few
        else "; it tends to be low."
    )
    name = f"The limited-test {report.gamma * 100:g}% life"
    if test.gamma_life is None:
        needed = failures_needed(sample.units, report.gamma)
        yield f"{name} needs {needed} failures, and the sample has {sample.failed}."
    elif withdrawn := int(np.sum((sample.exits - sample.failures)[sample.time < test.gamma_life])):
        yield f"{name} assumes that survivors outlast it; {withdrawn} left sooner, which can inflate it."
    else:
        yield f"{name} is read from the first failures, and takes every survivor to outlast them."
