from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import rainflow as peer

from resurs.methods.rainflow import Rainflow, equivalent_cycles, rainflow


def records():
    """Noise, a random walk, coarse steps with many ties, and a swing that dies down and builds up again."""
    for seed in range(15):
        random = np.random.default_rng(seed)
        length = int(random.integers(5, 900))
        yield random.normal(size=length)
        yield random.normal(size=length).cumsum()
        yield random.integers(0, 4, length).astype(float)
        yield np.abs(np.arange(length) - random.uniform(0, length)) * (-1.0) ** np.arange(length)


def test_the_counts_are_those_of_the_rainflow_library():
    for values in records():
        closed, residue = rainflow(values)
        ours = Counter(closed.tolist())
        for step in np.abs(np.diff(residue)).tolist():
            ours[step] += 0.5
        assert ours == dict(peer.count_cycles(values))


def test_any_split_gives_one_count_which_never_falls():
    random = np.random.default_rng(0)
    for values in records():
        count, totals = rainflow([]), []
        for piece in np.split(values, np.sort(random.integers(0, len(values), 8))):
            closed, residue = rainflow(piece, count.residue)
            count = Rainflow(np.sort(np.append(count.closed, closed)), residue)
            totals.append(equivalent_cycles(count, 5, 3, gate=0.5))
        assert [part.tolist() for part in count] == [part.tolist() for part in rainflow(values)]
        assert all(later >= earlier * (1 - 1e-12) for earlier, later in pairwise(totals))


def test_the_gate_removes_noise():
    count = rainflow([0, 40, 39.9, 40, 30, 38, 0, 0.2, 0, 20, 10, 40, 0])
    assert (count.closed[count.closed > 0.4].tolist(), count.residue.tolist()) == ([8, 10, 40], [0, 40, 0])
    assert equivalent_cycles(count, 40, 3, gate=0.4) == pytest.approx(0.2**3 + 0.25**3 + 1 + 2 / 2, rel=1e-12)


@pytest.mark.parametrize(("values", "cycles"), [([], 0), ([7], 0), ([7, 7, 7], 0), ([0, 5, 10], 0.5)])
def test_a_record_with_no_turn(values, cycles):
    assert equivalent_cycles(rainflow(values), 10, 3) == cycles


def test_a_value_that_is_no_number_is_refused():
    with pytest.raises(ValueError, match="finite"):
        rainflow([0, np.nan, 1])
