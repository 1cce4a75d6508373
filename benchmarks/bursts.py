"""The burst pressures of thinned areas, against those that were measured.

Run `python -m benchmarks.bursts FILE`. The file lists burst tests, as Cai, Jiang, Yang, Lodewijks and Wang
compiled them (2022, DOI 10.1007/s11804-022-00263-0). Its columns are grade, kind, outer_diameter_mm, wall_mm,
depth_mm, length_mm, yield_mpa, tensile_mpa and burst_mpa. The kinds `corroded` and `machined` have one axial
flaw, and only they are used.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from resurs.methods.fracture import bulging_factor
from resurs.methods.metal_loss import Flaw, flaw_pressures
from resurs.register.materials import Material, Materials

OTHER_GRADES = (("API 5L A25", 172, 310), ("API 5L X80", 555, 625))


def collapse_pressure(flaw: Flaw, yield_mpa: np.ndarray, tensile_mpa: np.ndarray) -> np.ndarray:
    """Of a surface crack of the same size: Kiefner's reference stress reaches the mean of the strengths."""
    outer = flaw.outer_diameter_mm / 2
    bulging = bulging_factor(flaw.length_mm, outer - flaw.wall_mm / 2, flaw.wall_mm)
    sound_mpa = (yield_mpa + tensile_mpa) / 2 * np.log(outer / (outer - flaw.wall_mm))
    return sound_mpa * (1 - flaw.depth_share) / (1 - flaw.depth_share / bulging)


def predictions(flaw: Flaw, yield_mpa: np.ndarray, tensile_mpa: np.ndarray) -> dict[str, np.ndarray]:
    found = flaw_pressures(flaw, yield_mpa, tensile_mpa)
    mean_radius = (flaw.outer_diameter_mm - flaw.wall_mm) / 2
    return {
        "Modified B31G": found.b31g_mpa,
        "DNV-RP-F101": found.dnv_mpa,
        "The lesser: the failure pressure": found.failure_mpa,
        "Collapse of a surface crack of that size": collapse_pressure(flaw, yield_mpa, tensile_mpa),
        "Yield at the thinnest point": yield_mpa * (flaw.wall_mm - flaw.depth_mm) / mean_radius,
    }


def cell(ratios: np.ndarray) -> str:
    variation = ratios.std(ddof=1) / ratios.mean()
    return f"{ratios.mean():.2f}; {variation:.0%}; {ratios.min():.2f}; {np.sum(ratios < 1)}"


def main(path: Path) -> None:
    with path.open(encoding="utf-8-sig", newline="") as file:
        tests = [row for row in csv.DictReader(file) if row["kind"] in ("corroded", "machined")]

    def column(name: str) -> np.ndarray:
        return np.array([float(test[name]) for test in tests])

    materials = Materials(
        Material(name=name, yield_strength=f"{low} MPa", tensile_strength=f"{high} MPa")
        for name, low, high in OTHER_GRADES
    )
    grades = [materials.find(f"API 5L {test['grade']}") for test in tests]
    specified = np.array([(grade.yield_mpa, grade.tensile_mpa) for grade in grades]).T
    measured = column("yield_mpa"), column("tensile_mpa")
    flaw, burst = Flaw(*map(column, Flaw._fields)), column("burst_mpa")

    print(f"{len(tests)} tests. Measured over predicted: mean; coefficient of variation; least; under 1\n")
    print("| Method | With measured strengths | With the grade's minima |")
    by_measured, by_specified = predictions(flaw, *measured), predictions(flaw, *specified)
    for method in by_measured:
        print(f"| {method} | {cell(burst / by_measured[method])} | {cell(burst / by_specified[method])} |")
    for name, strengths in ("measured strengths", measured), ("the grade's minima", specified):
        held = np.sum(flaw_pressures(flaw, *strengths).safe_mpa <= burst)
        print(f"With {name}, the safe pressure held in {held} of {len(tests)}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    main(parser.parse_args().file)
