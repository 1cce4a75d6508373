"""The simulated assets, and how each one wears."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Simulated:
    id: str
    name: str
    system: str
    entry: dict[str, str]  # its other keys in the register
    age_years: float = 8.0
    surveys: int = 0  # yearly, of ten points
    last_survey_years: float = 0.2  # ago
    thinning_mm_per_year: float = 0.02
    softening_hb_per_year: float | None = None  # None where hardness is not measured
    pit_mm_per_year: float = 0.0  # further loss at point 7
    cracks: dict[str, tuple[float, float]] = field(default_factory=dict)  # mm four years ago, and now


def _pipe(
    material: str, pressure_mpa: float, radius_mm: float, wall_mm: float, **more: str
) -> dict[str, str]:
    sizes = {"pressure": f"{pressure_mpa} MPa", "radius": f"{radius_mm} mm", "wall": f"{wall_mm} mm"}
    return {"material": material, **sizes, **more}


def _stainless(pressure_mpa: float, radius_mm: float, wall_mm: float, **more: str) -> dict[str, str]:
    return _pipe("08Kh18N10T", pressure_mpa, radius_mm, wall_mm, **more)


def _branch(**more: str) -> dict[str, str]:
    return _pipe("St3", 6, 100, 8, kind="deluge branch", crack_sd="0.02 mm", **more)


VALVE_KIND = "fuel shut-off valve"
WALL_SENSOR = "T-301", "probe"
CRACK_GAUGE = "W-402", "weld-2"
SURFACE_CRACK = "F-206", "weld-3"
PRESSURE_SENSOR = "F-206", "PT-206"
CYCLED = "F-205"
REPAIRED = "W-401"
REMOVED = "T-304"
EXTENDED = "N2-103"

_N2, _FUEL, _THERMO, _WATER = "nitrogen", "fuelling", "thermostatting", "water"
_LIVE = {"max_silence": "10 min"}
_VALVE = {"kind": VALVE_KIND, "gamma": "0.8"}
_ARM = {"critical_length": "18 mm", "cycles_per_year": "900"}
_FEED = {
    "outer_diameter": "168.3 mm",
    "wall": "11 mm",
    "pressure": "20 MPa",
    "material": "A106 Gr. B",
    "toughness": "70 MPa*m^0.5",
    "paris_c": "2.5e-7 mm",
    "paris_n": "3",
    "weld": "yes",
    "cycles_per_year": "600",
    "crack_depth_sd": "0.1 mm",
}

ASSETS = (
    Simulated(
        "N2-101",
        "Nitrogen main",
        _N2,
        _stainless(40, 60, 10, gamma="0.98"),
        5,
        5,
        thinning_mm_per_year=0.115,
        softening_hb_per_year=2.6,
    ),
    Simulated(
        "N2-102",
        "Receiver outlet",
        _N2,
        _stainless(40, 40, 8, min_thickness="6 mm"),
        9,
        8,
        thinning_mm_per_year=0.04,
        softening_hb_per_year=0.8,
    ),
    Simulated(
        "N2-103",
        "Purge header",
        _N2,
        _stainless(20, 50, 5, assigned_life="15 yr", min_thickness="3.7 mm"),
        16,
        9,
        thinning_mm_per_year=0.025,
        softening_hb_per_year=0.7,
    ),
    Simulated(
        "N2-104",
        "Tank pressurising line",
        _N2,
        _stainless(32, 30, 5, min_thickness="3.6 mm"),
        7,
        7,
        0.6,
        0.03,
        0.6,
    ),
    Simulated("N2-105", "Standby line", _N2, _stainless(40, 40, 8, min_thickness="6 mm"), 0.5),
    Simulated(
        "F-201", "Fuel main", _FUEL, _stainless(10, 100, 6, assigned_life="25 yr"), 12, 10, 0.4, 0.05, 0.5
    ),
    Simulated(
        "F-202",
        "Oxidiser main",
        _FUEL,
        _stainless(10, 100, 6, min_thickness="3.7 mm"),
        12,
        10,
        0.4,
        0.09,
        0.7,
    ),
    Simulated(
        "F-203",
        "Fuel drain",
        _FUEL,
        _pipe("St3", 4, 50, 6, min_thickness="3.5 mm"),
        10,
        8,
        thinning_mm_per_year=0.04,
        pit_mm_per_year=0.22,
    ),
    Simulated(
        "F-204", "Vapour return", _FUEL, _stainless(6, 75, 3, assigned_life="20 yr"), 19.4, 10, 0.3, 0.02, 0.8
    ),
    Simulated(
        CYCLED,
        "Filling arm",
        _FUEL,
        _stainless(16, 60, 6, **_ARM),
        9,
        6,
        softening_hb_per_year=0.3,
        cracks={"elbow": (3.0, 5.2)},
    ),
    Simulated(SURFACE_CRACK[0], "Fuel feed line", _FUEL, _FEED, 9),
    *(Simulated(f"F-21{n}", f"Shut-off valve {n}", _FUEL, _VALVE, 48) for n in range(1, 7)),
    Simulated("T-301", "Coolant supply", _THERMO, _pipe("St3", 6, 100, 5, **_LIVE), 8, 6, 0.3, 0.08),
    Simulated("T-302", "Coolant return", _THERMO, _pipe("St3", 4, 100, 5), 8, 6, 0.3, 0.06),
    Simulated(
        "T-303",
        "Fairing air line",
        _THERMO,
        _stainless(10, 50, 3, max_interval="2 yr"),
        11,
        6,
        2.4,
        0.02,
        0.3,
    ),
    Simulated(REMOVED, "Old brine line", _THERMO, _pipe("St3", 4, 75, 5), 22, 8, 1.5, 0.13),
    Simulated(
        "W-400",
        "Deluge main",
        _WATER,
        _pipe("A106 Gr. B", 6, 200, 12, design_code="B31.3"),
        14,
        10,
        0.7,
        0.12,
    ),
    Simulated(REPAIRED, "Deluge branch north", _WATER, _branch(), 14, 6, cracks={"weld-1": (0.8, 2.3)}),
    Simulated("W-402", "Deluge branch east", _WATER, _branch(**_LIVE), 14, 6, cracks={"weld-2": (0.7, 1.3)}),
    Simulated(
        "W-403",
        "Deluge branch south",
        _WATER,
        _branch(),
        14,
        6,
        cracks={"weld-1": (0.5, 0.5), "weld-4": (0.65, 1.1)},
    ),
    Simulated(
        "W-410", "Spray boom bracket", _WATER, {"critical_length": "40 mm"}, 14, cracks={"lug": (11.0, 27.0)}
    ),
)
