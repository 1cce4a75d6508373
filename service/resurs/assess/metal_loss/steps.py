"""The calculation of a thinned area's safe pressure and life, step by step."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.metal_loss.flaws import Flaws
from resurs.methods.metal_loss import DEEPEST_SHARE, FLOW_MARGIN_MPA, SAFE_SHARE, Flaw, flow_stress
from resurs.results.findings import Step
from resurs.results.metal_loss import MetalLoss


def steps(flaws: Flaws, j: int, record: MetalLoss) -> Iterator[Step]:
    place = flaws.places[j]
    depth, length, wall, diameter = (float(np.asarray(column)[j]) for column in flaws.size)
    remark = "The nominal wall." if wall == place.point.wall_mm else "As the readings show it."
    yield Step("Wall beside the flaw", "t", wall, "mm", remark=remark)
    remark = "h is what is left, and t at the most."
    yield Step("Depth", "d = t − h", depth, "mm", "{} − {}", (wall, wall - depth), remark)
    if record.safe_pressure_mpa is None:
        return
    flaw, tensile = Flaw(depth, length, wall, diameter), flaws.tensile_mpa[j]
    z = float(flaw.length_parameter)
    yield Step("Length parameter", "z = l² / (D·t)", z, "", "{}² / ({}·{})", (length, diameter, wall))
    yield from _b31g(flaw, flaws.yield_mpa[j], tensile, record)

    bulging = float(flaw.dnv_bulging)
    yield Step("Bulging, DNV", "Q = √(1 + 0.31·z)", bulging, "", "√(1 + 0.31·{})", (z,))
    formula = "p_D = (2·t·σ_u / (D − t))·(1 − d/t) / (1 − d / (t·Q))"
    numbers = "(2·{}·{} / ({} − {}))·(1 − {}/{}) / (1 − {} / ({}·{}))"
    operands = wall, tensile, diameter, wall, depth, wall, depth, wall, bulging
    yield Step("Burst pressure, DNV", formula, record.dnv_mpa, "MPa", numbers, operands)

    safe = Step("Safe pressure", f"{SAFE_SHARE}·min(p_B, p_D)", record.safe_pressure_mpa, "MPa")
    if record.safe_pressure_mpa:
        safe.sum = "{}·min({}, {})"
        safe.operands = SAFE_SHARE, flaws.as_read.b31g_mpa[j], flaws.as_read.dnv_mpa[j]
    else:
        safe.remark = f"The flaw is deeper than {DEEPEST_SHARE:.0%} of the wall, so it is rejected."
    yield safe
    yield from _ahead(flaws, j, record)


def _b31g(flaw: Flaw, yield_mpa: float, tensile_mpa: float, record: MetalLoss) -> Iterator[Step]:
    depth, _, wall, diameter = np.array(flaw, dtype=np.float64).tolist()
    z, bulging = float(flaw.length_parameter), float(flaw.b31g_bulging)
    flow = float(flow_stress(yield_mpa, tensile_mpa))
    formula, strengths = (
        f"σ_f = min(σ_y + {FLOW_MARGIN_MPA:g}, σ_u)",
        (yield_mpa, FLOW_MARGIN_MPA, tensile_mpa),
    )
    yield Step("Flow stress", formula, flow, "MPa", "min({} + {}, {})", strengths)
    if z > 50:
        yield Step("Bulging, B31G", "M = 3.3 + 0.032·z", bulging, "", "3.3 + 0.032·{}", (z,))
    else:
        formula = "M = √(1 + 0.6275·z − 0.003375·z²)"
        yield Step("Bulging, B31G", formula, bulging, "", "√(1 + 0.6275·{} − 0.003375·{}²)", (z, z))
    formula = "p_B = (2·t·σ_f / D)·(1 − 0.85·d/t) / (1 − 0.85·d / (t·M))"
    numbers = "(2·{}·{} / {})·(1 − 0.85·{}/{}) / (1 − 0.85·{} / ({}·{}))"
    operands = wall, flow, diameter, depth, wall, depth, wall, bulging
    yield Step("Burst pressure, B31G", formula, record.b31g_mpa, "MPa", numbers, operands)


def _ahead(flaws: Flaws, j: int, record: MetalLoss) -> Iterator[Step]:
    remark = "With the point's thinning since it was read."
    yield Step("Depth now", "", flaws.depth_now_mm[j], "mm", remark=remark)
    yield Step(
        "Safe pressure now", "", record.safe_pressure_now_mpa, "MPa", remark="Likewise, at that depth."
    )
    remark = f"At which the safe pressure is the working one, and {DEEPEST_SHARE}·t at the most."
    yield Step("Allowable depth", "d_a", flaws.allowable_depth_mm[j], "mm", remark=remark)
    remark = "As for the wall's life, with that depth in place of the minimum."
    yield Step("Life", "until d = d_a", record.life_years, "years", remark=remark)
