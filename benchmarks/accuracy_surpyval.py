"""SurPyval's degradation analysis, in the trials of accuracy.py."""

import warnings
from collections import defaultdict

import numpy as np
from surpyval.degradation import DegradationAnalysis

CYCLES_PER_UNIT = 1e5  # its nonlinear fits want times of about one
START = 0.01  # and its power and logarithmic paths want them above zero


def surpyval_trials(specimens, shares):
    """By method, each trial's low and median forecast, as shares of the true remaining life."""
    trials = defaultdict(list)
    with warnings.catch_warnings(action="ignore"):
        for specimen in (s for s in specimens if s.life):
            trained = _fit(
                [(s.cycles, s.length_mm) for s in specimens if s is not specimen], specimen.limit_mm
            )
            for share in shares:
                cycles, length_mm = specimen.until(share)
                left = (specimen.life - cycles[-1]) / CYCLES_PER_UNIT
                own = _own_life(cycles, length_mm, specimen.limit_mm)
                trials["SurPyval, best path, own readings"].append((np.nan, own / left, np.nan))
                found = trained.predict_rul(
                    _time(cycles), length_mm, alpha_ci=0.2, n_samples=2000, random_state=0
                )
                trials["SurPyval, trained on sisters"].append(
                    (found.rul_interval[0] / left, found.rul / left, np.nan)
                )
    return trials


def _time(cycles):
    return cycles / CYCLES_PER_UNIT + START


def _fit(paths, limit_mm):
    cycles, length_mm = (np.concatenate(column) for column in zip(*paths, strict=True))
    unit = np.repeat(np.arange(len(paths)), [len(path[0]) for path in paths])
    return DegradationAnalysis.fit(_time(cycles), length_mm, unit, threshold=limit_mm, path="best")


def _own_life(cycles, length_mm, limit_mm):
    # It fits populations only, so the crack is given twice, the second time a shade slower.
    model = _fit([(cycles, length_mm), (cycles * 1.01, length_mm)], limit_mm)
    life = model.predict_remaining_life(_time(cycles), length_mm)
    return np.inf if np.isnan(life) else life
