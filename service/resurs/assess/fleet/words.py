"""What is said of a fleet life: its basis, its notes and the steps of its calculation."""

from collections.abc import Iterator

from resurs.assess.weibull_report import BAD_FIT, assumption, ruled_out
from resurs.methods.fleet_life import REACH, ShapeBasis
from resurs.results import wording
from resurs.results.findings import Step
from resurs.results.fleet import FleetLife, FleetWeibull

NO_AGE = (
    "It has no thickness or crack readings, and its age is not known, so the record of its kind cannot "
    "stand in. Give in_service in the register, or record an in-service event."
)
NO_AGE_FOR_RISK = (
    "Others of its kind have failed, but its own age is not known. Give in_service to compare them."
)
GIVE_DATES = (
    "Give each its in_service, or record an in-service event for one that was replaced; an estimate will do."
)
_FOR_WANT_OF_EVIDENCE = (
    "No unit of its kind has failed: this life is short because the record is. More units, more years, the "
    "kind's weibull_shape or a lower gamma may each lengthen it."
)


def basis(life: FleetLife, gamma: float, confidence: float) -> str:
    record = (
        f"The kind {life.kind!r} has {wording.counted(life.units, 'unit')} on record, with "
        f"{wording.counted(life.failures, 'failure')}."
    )
    age = wording.years(life.age_years)
    if life.supported_life_years is None:
        return f"{record} That supports no life at its age of {age}."
    return (
        f"{record} At {confidence * 100:g}% confidence, {gamma * 100:g}% of those that reach its age of "
        f"{age} last a further {wording.years(life.supported_life_years)}."
    )


def too_short(life: FleetLife) -> str:
    return (
        f"It has no thickness or crack readings, and the record of its kind is too short. {life.basis} "
        "Supply readings, or add other units of the kind to the register, past ones too."
    )


def risk(life: FleetLife, is_measured: bool) -> str:
    readings = " Its own readings do not rule out what the others failed of." * is_measured
    return f"{life.basis}{readings}"


def notes(life: FleetLife, stated_shape: float | None, low_years: float) -> Iterator[str]:
    """For a life that governs."""
    yield f"{life.basis} This holds if every failure of the kind has been recorded."
    if (law := life.weibull) is None:
        return
    if stated_shape and law.shape_basis != ShapeBasis.STATED:
        yield ruled_out(stated_shape)
    if assumed := assumption(law.shape_basis, life.failures):
        yield assumed
    if law.fits_badly:
        yield BAD_FIT
    if law.least_years == law.by_reach_years:
        oldest = wording.years(law.oldest_years)
        yield f"The life is carried no further than {REACH:g} times the oldest age seen, which is {oldest}."
    elif law.least_years == law.by_cluster_years:
        yield "More of its kind failed near its age than the Weibull law allows for, so they set the life."
    if not life.failures and law.least_years < low_years:
        yield _FOR_WANT_OF_EVIDENCE


def steps(life: FleetLife, gamma: float) -> Iterator[Step]:
    yield Step("Age", "τ", life.age_years, "years")
    remark = f"Of {life.units} in the record, with {life.failures} failed."
    yield Step("Units seen past that age", "r", life.units_observed, remark=remark)
    if life.gamma_residual_life_years is not None:
        formula = "until P(τ + t) / P(τ) = γ"
        remark = "From the survival curve P, for comparison: it jumps at each failure."
        yield Step("γ residual life", formula, life.gamma_residual_life_years, "years", remark=remark)
    if life.weibull:
        yield from _weibull_steps(life, life.weibull, gamma)


def _weibull_steps(life: FleetLife, law: FleetWeibull, gamma: float) -> Iterator[Step]:
    age = life.age_years
    if law.shape:
        remark = f"It is {law.shape_basis}.{' The law fits badly.' * law.fits_badly}"
        yield Step("Weibull shape", "", law.shape, remark=remark)
        yield Step("Weibull scale", "", law.scale_years, "years", remark="The likeliest.")
    remark = (
        assumption(law.shape_basis, life.failures) or "Of the laws that the record admits, the worst at τ."
    )
    yield Step("Shape of the bound", "β", law.bound_shape, remark=remark)
    yield Step("Scale of the bound", "η", law.bound_scale_years, "years")

    by_law = Step("Life by that law", "T_W = η·((τ/η)^β + ln(1/γ))^(1/β) − τ", law.by_law_years, "years")
    if (shape := law.bound_shape) and (scale := law.bound_scale_years) and law.by_law_years:
        by_law.sum = "{}·(({}/{})^{} + ln(1/{}))^(1/{}) − {}"
        by_law.operands = scale, age, scale, shape, gamma, shape, age
    yield by_law
    by_reach = Step("Reach of the record", f"T_R = {REACH:g}·t_max − τ", law.by_reach_years, "years")
    by_reach.remark = "It counts from the oldest age seen."
    if law.by_reach_years:
        by_reach.sum, by_reach.operands = "{}·{} − {}", (REACH, law.oldest_years, age)
    yield by_reach
    formula = "min(T_W, T_R)"
    if law.by_cluster_years is not None:
        formula = "min(T_W, T_R, T_C)"
        remark = "The time to a cluster of failures that the law misses, or since the last one."
        yield Step("Life by clusters", "T_C", law.by_cluster_years, "years", remark=remark)
    yield Step("Life that the record supports", formula, life.supported_life_years, "years")
