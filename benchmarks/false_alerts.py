"""What gauge noise and partial surveys do to the alerts, on simulated pipes and cracks. It takes minutes.

python -m benchmarks.false_alerts
"""

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from tests.support.batches import run
from tests.support.simulated_pipes import (
    MONTH_APART,
    YEARLY,
    clearings,
    dormant_cracks,
    pipes,
    resurveyed_in_part,
)

DAILY = np.arange(366)
# Every other day while a sensor is young, which is when its noise can pass for a rate; then every 15 days.
SENSOR_DAYS = np.r_[:30:2, 30:366:15]
YEARLY_DAYS = np.sort(np.r_[YEARLY, YEARLY + 364])


def false_alerts():
    table = Table("Healthy assets", "Simulated", "Ever alerted", "Most at one time", box=box.MARKDOWN)
    for name, site, days in (
        ("Pipes, yearly surveys", pipes(1, 1000, YEARLY), YEARLY_DAYS),
        ("Pipes, two surveys a month apart", pipes(2, 1000, MONTH_APART), [30, 120]),
        ("Pipes, ten daily sensors of each quantity", pipes(3, 50, DAILY), SENSOR_DAYS),
        (
            "Pipes of 12 mm, one daily sensor of each",
            pipes(4, 200, DAILY, points=1, wall_mm=12),
            SENSOR_DAYS,
        ),
        ("Dormant cracks, yearly surveys", dormant_cracks(5, 1000, YEARLY), YEARLY_DAYS),
        ("Dormant cracks, two surveys a month apart", dormant_cracks(6, 1000, MONTH_APART), [30, 120]),
        ("Dormant cracks, a daily sensor", dormant_cracks(7, 200, DAILY), SENSOR_DAYS),
    ):
        stood = np.any([np.zeros((len(site.assets), len(days))), *site.alerts(days).values()], axis=0)
        table.add_row(
            name, str(len(stood)), f"{stood.any(axis=1).mean():.1%}", f"{stood.mean(axis=0).max():.1%}"
        )
    return table


def flapping():
    table = Table(
        "Thinning by 0.2 mm a year",
        "Alert",
        "Raised on",
        "Went off again on",
        box=box.MARKDOWN,
    )
    days, limit = np.arange(900), {"min_thickness": "11.5 mm", "pressure": "20 MPa"}
    for name, site in (
        ("One daily sensor", pipes(8, 20, days, points=1, wall_mm=12, thinning=0.2, **limit)),
        ("Four daily sensors", pipes(9, 8, days, points=4, wall_mm=8.8, thinning=0.2)),
    ):
        for alert, stood in sorted(site.alerts(days[200::2]).items()):
            counts = stood.any(axis=1).sum(), np.count_nonzero(clearings(stood))
            table.add_row(name, alert, *map(str, counts))
    return table


def partial_surveys():
    """Pipes close to their limits, where an alert is easiest to clear."""
    table = Table("Three thickest points read again", "Alerts that stood", "Cleared", box=box.MARKDOWN)
    site = pipes(10, 500, YEARLY, wall_mm=9.5, thinning=0.2)
    for later_days in 30, 180:
        before = site.assess(YEARLY[-1] + later_days)
        after = run(resurveyed_in_part(site, 3, later_days), after=before)
        cleared = sum(len(set(was.alerts) - set(now.alerts)) for was, now in zip(before, after, strict=True))
        stood = sum(len(was.alerts) for was in before)
        table.add_row(f"{later_days} days after a survey", str(stood), str(cleared))
    return table


def main():
    for trial in false_alerts, partial_surveys, flapping:
        Console(width=120).print(trial())


if __name__ == "__main__":
    main()
