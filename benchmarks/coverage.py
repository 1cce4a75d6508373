"""How often the low bound of the projected γ-life holds, on simulated pipes and measured belts.

python -m benchmarks.coverage [BELTS.csv]
"""

import sys
from itertools import product

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from scipy.special import ndtri

from resurs.clock import YEAR_DAYS
from tests.support import simulated_walls as walls
from tests.support.simulated_pipes import pipes, true_gamma_life

PIPES = 300
AGEING = [(0.18, 3.3, 4), (0.1, 1.0, 4), (0.1, 1.0, 2), (0.05, 0.0, 10)]  # mm and HB a year; yearly surveys
# How many spots, whether they are the same at each survey, and the gauge's error in mm.
SPOTS = [(10, True, 0.05), (10, True, 0.15), (10, False, 0.05), (4, True, 0.15)]


def on_belts(wear):
    """A belt as a pipe, whose true life ends when P, on lines between its surveys, falls to 0.95."""
    years, wall_mm = walls.belt_surveys(wear)
    for pressure_mpa in np.arange(44, 55, 0.5):
        stress = pressure_mpa * 100 / wall_mm
        reserve = 240 - stress.mean(axis=0) - ndtri(0.95) * np.hypot(0.07 * 240, stress.std(axis=0, ddof=1))
        entry = {"pressure": f"{pressure_mpa} MPa", "radius": "100 mm", "yield_strength": "240 MPa"}
        if trials := list(walls.trials_before(years, wall_mm, reserve, minimum_mm=1)):
            for trial, result in zip(trials, walls.assess_trials(trials, **entry), strict=True):
                yield result.strength.projected_gamma_life_low_years / trial.life


def main(belts=None):
    headers = (
        "Loss a year",
        "Surveys",
        "Spots",
        "True life",
        "Bound held",
        "Bound / true",
        "Projection / true",
    )
    table = Table(*headers, box=box.MARKDOWN)
    for seed, ((thinning, softening, surveys), (points, same, error)) in enumerate(product(AGEING, SPOTS)):
        days, ageing = np.arange(surveys) * 365, {"thinning": thinning, "softening": softening}
        results = pipes(seed, PIPES, days, points=points, same_spots=same, error_mm=error, **ageing).assess(
            days[-1]
        )
        true = true_gamma_life((days[-1] + 0.5) / YEAR_DAYS, **ageing)
        low = np.array([result.strength.projected_gamma_life_low_years for result in results])
        life = np.array([result.strength.projected_gamma_life_years for result in results])
        table.add_row(
            f"{thinning} mm, {softening:g} HB",
            str(surveys),
            f"{points}, {'fixed' if same else 'new each time'}, to {error} mm",
            f"{true:.1f} years",
            f"{np.mean(low <= true):.1%}",
            f"{np.median(low) / true:.2f}",
            f"{np.median(life) / true:.2f}",
        )
    Console(width=140).print(table)
    if belts:
        ratios = np.array([ratio for belt in walls.read_belts(belts) for ratio in on_belts(belt)])
        print(f"Belts: {np.mean(ratios <= 1):.0%} of {len(ratios)} held; ratio {np.median(ratios):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
