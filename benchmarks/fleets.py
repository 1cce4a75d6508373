"""Simulated fleets for the benchmarks."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from resurs.clock import DAY_US, now, to_us
from resurs.ingest.intake import Intake
from resurs.ingest.labels import Label
from resurs.ingest.validation import Candidates
from resurs.records import SourceKind
from resurs.site import Site, load_site
from resurs.store import Store
from tests.support.sites import write_site

POINTS = 10
SURVEYS = 10
CRACK_READINGS = 30

_ENTRY = """material = "08Kh18N10T"
pressure = "32 MPa"
radius = "60 mm"
wall = "10 mm"
critical_length = "30 mm"
"""


class Surveyed(NamedTuple):
    """Arrays by asset, survey and point; the cracks by asset and inspection."""

    survey_us: np.ndarray
    thickness_mm: np.ndarray
    hardness_hb: np.ndarray
    crack_us: np.ndarray
    crack_mm: np.ndarray


def name(number: int) -> str:
    return f"P-{number:05}"


def register_text(assets: int) -> str:
    return "".join(f'[[asset]]\nid = "{name(number)}"\n{_ENTRY}' for number in range(assets))


def empty_site(folder: Path, assets: int, store_url: str = "sqlite:///resurs.db") -> Site:
    return load_site(write_site(folder, register_text(assets), store_url))


def write_hourly_csv(path: Path, assets: int, hours: int, per_hour: int = 1) -> None:
    """Ten thickness points on each asset, in the order of time, as a logger would write them."""
    random, start = np.random.default_rng(1), datetime(2024, 1, 1, tzinfo=UTC)
    labels = [f"{name(asset)},thickness,{point + 1}" for asset in range(assets) for point in range(POINTS)]
    with path.open("w") as file:
        file.write("asset,quantity,point,time,value,unit\n")
        for step in range(hours * per_hour):
            time = f"{start + timedelta(hours=step / per_hour):%Y-%m-%dT%H:%M:%SZ}"
            values = random.normal(9.6, 0.05, len(labels)).round(3).tolist()
            file.writelines(
                f"{label},{time},{value},mm\n" for label, value in zip(labels, values, strict=True)
            )


def surveyed(assets: int) -> Surveyed:
    random, today_us = np.random.default_rng(2), to_us(now()) // DAY_US * DAY_US
    years, shape = np.arange(SURVEYS)[:, None], (assets, SURVEYS, POINTS)
    share = np.linspace(0, 1, CRACK_READINGS)
    crack_mm = 1 / ((1 - share) / 3 + share / random.uniform(4, 6, (assets, 1)))
    return Surveyed(
        survey_us=today_us - (30 + 365 * np.arange(SURVEYS)[::-1]) * DAY_US,
        thickness_mm=(
            random.normal(10, 0.05, shape) - random.uniform(0.01, 0.06, (assets, 1, 1)) * years
        ).round(2),
        hardness_hb=(random.normal(175, 2, shape) - random.uniform(0.1, 0.8, (assets, 1, 1)) * years).round(),
        crack_us=today_us - (30 + 60 * np.arange(CRACK_READINGS)[::-1]) * DAY_US,
        crack_mm=(crack_mm + random.normal(0, 0.05, crack_mm.shape)).round(2),
    )


def fill(site: Site, fleet: Surveyed) -> None:
    kinds = [(quantity, str(point + 1)) for quantity in ("thickness", "hardness") for point in range(POINTS)]
    kinds.append(("crack_length", "weld"))
    kind = np.repeat(np.arange(len(kinds)), [SURVEYS] * 2 * POINTS + [CRACK_READINGS])
    time_us = np.concatenate([*[fleet.survey_us] * 2 * POINTS, fleet.crack_us])
    by_point = (
        values.transpose(0, 2, 1).reshape(len(values), -1)
        for values in (fleet.thickness_mm, fleet.hardness_hb)
    )
    values = np.hstack([*by_point, fleet.crack_mm])
    with Store.open(site.settings) as store:
        source, intake = (
            store.sources.begin(SourceKind.IMPORT, "simulated", "simulated"),
            Intake(store, site.register),
        )
        for first in range(0, len(values), 1000):
            part = values[first : first + 1000]
            labels = [Label(name(first + asset), *kind, "") for asset in range(len(part)) for kind in kinds]
            index = (np.arange(len(part))[:, None] * len(kinds) + kind).ravel()
            zeros = np.zeros_like(index)
            candidates = Candidates(
                labels, index, np.tile(time_us, len(part)), part.ravel(), zeros, zeros > 0
            )
            intake.take(source, candidates, _never)


def _never(row: int, reason: str):
    raise AssertionError(reason)
