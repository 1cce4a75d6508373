"""False and flapping crack alerts, on simulated cracks read with a gauge error of 0.1 mm.

Run `python -m benchmarks.accuracy_alarms` from the repository's root. Each crack is assessed anew after its
readings, and counts if it raised an alert at any of those times. It takes a few minutes.
"""

import numpy as np

from tests.support.cracks import SCHEDULES, W7, alert_history, paris_length

CRACKS = 300
WORST = "1 mm of 2.74, no constants"
ASSETS = {
    "1 mm of 2.74, Paris constants": (W7, 1.0),
    WORST: ({"critical_length": "2.74 mm"}, 1.0),
    "10 mm of 20, no constants": ({"critical_length": "20 mm"}, 10.0),
}


def larger_sample():
    """Three hundred cracks are too few to tell a share of about 1%."""
    (asset, length_mm), (years, looks) = ASSETS[WORST], SCHEDULES["Yearly for 10 years"]
    lengths = np.random.default_rng(1).normal(length_mm, 0.1, (10 * CRACKS, len(years)))
    return np.any(list(alert_history(asset, years, lengths, looks).values()), axis=(0, 1)).mean()


def main():
    rng = np.random.default_rng(0)
    print(f"| Dormant cracks that ever alerted | {' | '.join(SCHEDULES)} |\n{'|---' * (len(SCHEDULES) + 1)}|")
    for name, (asset, length_mm) in ASSETS.items():
        cells = []
        for years, looks in SCHEDULES.values():
            alerts = alert_history(asset, years, rng.normal(length_mm, 0.1, (CRACKS, len(years))), looks)
            cells.append(f"{np.any(list(alerts.values()), axis=(0, 1)).mean():.1%}")
        print(f"| {name} | {' | '.join(cells)} |")

    print(f"\nOf {10 * CRACKS:,} cracks of {WORST}, read yearly: {larger_sample():.1%}")

    print(f"\n| 5 to 20 mm in 3 years | Alert | Raised | Cleared again | Longest doubt |\n{'|---' * 5}|")
    for name, days in {"Monthly": np.arange(0, 1096, 30), "Daily": np.arange(1096)}.items():
        years, looks = days / 365.25, np.flatnonzero((days > 90) & (days < 1060) & (days % 3 == 0))
        lengths = rng.normal(paris_length(years / 3), 0.1, (CRACKS // 15, len(days)))
        for alert, stood in alert_history({"critical_length": "20 mm"}, years, lengths, looks).items():
            if stood.any():
                cleared = (stood[:-1] & ~stood[1:]).any(axis=0)
                settled = len(looks) - 1 - stood[::-1].argmin(axis=0)
                doubt = (days[looks][settled] - days[looks][stood.argmax(axis=0)])[cleared].max(initial=0)
                print(f"| {name} | {alert} | {stood[-1].mean():.0%} | {cleared.mean():.0%} | {doubt} days |")


if __name__ == "__main__":
    main()
