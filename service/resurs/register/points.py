"""A point: the place that is judged, with its own geometry, material, load and limits."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from resurs.register.codes import DesignCode
from resurs.register.fields import (
    Flag,
    Megapascals,
    MetresPerSecond,
    Millimetres,
    MillimetresOrZero,
    Name,
    Number,
    Share,
    SignedMegapascals,
    Toughness,
)
from resurs.register.materials import Material, Materials
from resurs.register.paris import ParisConstants
from resurs.register.pipe_sizes import pipe_size

_BUILT_IN = Materials()
_FROM_MATERIAL = ("yield_mpa", "tensile_mpa", "toughness_mpa_sqrt_m", "paris_c_mm", "paris_n")

_SIZE_KEYS = {"outer_diameter", "radius", "nps"}
_WALL_KEYS = {"wall", "schedule"}
_METAL_KEYS = {"yield_strength", "tensile_strength", "toughness", "paris_c", "paris_n", "paris_k_unit"}

_lower = BeforeValidator(lambda text: str(text).strip().lower())


class Point(ParisConstants):
    """Constants that it does not state come from its asset, then from its material, else they are None."""

    id: Name
    retired: Flag = False  # it is no longer inspected

    outer_diameter_mm: Millimetres | None = Field(None, alias="outer_diameter")
    radius_mm: Millimetres | None = Field(None, alias="radius")  # the mean radius
    radius_tolerance_mm: MillimetresOrZero = Field(0.0, alias="radius_tolerance")
    wall_mm: Millimetres | None = Field(None, alias="wall")
    nps: str | None = None
    schedule: str | None = None

    material: Material | None = None
    yield_mpa: Megapascals | None = Field(None, alias="yield_strength")
    tensile_mpa: Megapascals | None = Field(None, alias="tensile_strength")
    toughness_mpa_sqrt_m: Toughness | None = Field(None, alias="toughness")

    pressure_mpa: Megapascals | None = Field(None, alias="pressure")
    min_pressure_mpa: SignedMegapascals = Field(0.0, alias="min_pressure")
    pressure_cov: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    pressure_noise_mpa: Megapascals | None = Field(None, alias="pressure_noise")  # a sensor's, peak to peak
    cycles_per_year: Annotated[Number, Field(ge=0)] | None = None

    min_thickness_mm: Millimetres | None = Field(None, alias="min_thickness")
    design_code: DesignCode | None = None
    allowable_stress_mpa: Megapascals | None = Field(None, alias="allowable_stress")
    seam_factor: Annotated[Number, Field(gt=0, le=1)] | None = None

    flaw_length_mm: Millimetres | None = Field(None, alias="flaw_length")
    crack_side: Annotated[Literal["inside", "outside"], _lower] = "inside"
    crack_orientation: Annotated[Literal["axial", "girth"], _lower] = "axial"
    weld: Flag = False
    axial_stress_mpa: Annotated[SignedMegapascals, Field(ge=0)] | None = Field(None, alias="axial_stress")
    critical_length_mm: Millimetres | None = Field(None, alias="critical_length")
    brown_beta: Share | None = None

    thickness_sd_mm: Millimetres | None = Field(None, alias="thickness_sd")
    crack_sd_mm: Millimetres | None = Field(None, alias="crack_sd")
    crack_depth_sd_mm: Millimetres | None = Field(None, alias="crack_depth_sd")
    temperature_compensated: Flag = False
    gauge_velocity_m_per_s: MetresPerSecond | None = Field(None, alias="gauge_velocity")

    @classmethod
    def within(
        cls, asset: "Point", defaults: Mapping[str, Any], own: Mapping[str, Any], context: Any
    ) -> Self:
        """The point that states `own`, on the asset that states `defaults`.

        Its `model_fields_set` holds only what it states itself.
        """
        keys = set(cls.keys()) - {"id"}
        inherited = {key: value for key, value in defaults.items() if key in keys}
        other_metal = "material" in own and _materials(context).find(str(own["material"])) != asset.material
        for key in _displaced(inherited, own) | (_METAL_KEYS if other_metal else set()):
            inherited.pop(key, None)
        table = inherited | dict(own)
        if "nps" not in table and "schedule" not in own and table.pop("schedule", None):
            table.setdefault("wall", f"{asset.wall_mm!r} mm")
        point = cls.model_validate(table, context=context)
        if "paris_c" in inherited.keys() - own.keys() and "paris_n" in own:
            vars(point)["paris_c_mm"] = asset.paris_c_for(point.paris_n)
        if other_metal and "allowable_stress" in inherited.keys() - own.keys():
            raise ValueError("it is of another material than its asset, so give it its own allowable_stress")
        point.model_fields_set.intersection_update(
            name for name, field in cls.model_fields.items() if (field.alias or name) in own
        )
        return point

    @field_validator("material", mode="before")
    @classmethod
    def _find_material(cls, grade: object, info: ValidationInfo) -> Material:
        return _materials(info.context).find(str(grade))

    @field_validator("radius_tolerance_mm", mode="before")
    @classmethod
    def _drop_plus_minus(cls, tolerance: object) -> object:
        return tolerance.lstrip("± ") if isinstance(tolerance, str) else tolerance

    @model_validator(mode="after")
    def _complete(self) -> Self:
        derived = vars(self)  # the model is frozen to everyone else
        if self.material and self.paris_c_mm is None:
            derived["paris_k_unit"] = self.material.paris_k_unit
            derived["paris_c_mm"] = self.material.paris_c_for(self.paris_n)
        for name in _FROM_MATERIAL:
            if self.material and derived[name] is None:
                derived[name] = getattr(self.material, name)
        if self.nps is not None:
            derived.update(self._size_from_nps(self.nps))
        elif self.schedule is not None:
            raise ValueError("schedule needs nps, the nominal pipe size")
        if self.radius_mm is None and self.outer_diameter_mm and self.wall_mm:
            derived["radius_mm"] = (self.outer_diameter_mm - self.wall_mm) / 2
        self._check_geometry()
        self._check_load_and_metal()
        return self

    def _size_from_nps(self, nps: str) -> dict[str, float | None]:
        diameter_mm, wall_mm = pipe_size(nps, self.schedule)
        sizes = {"outer_diameter_mm": diameter_mm, "wall_mm": wall_mm}
        for name, standard in sizes.items():
            stated = getattr(self, name)
            if stated and standard and abs(stated - standard) > 0.02 * standard:
                key = name.removesuffix("_mm")
                raise ValueError(f"{key} is {stated:g} mm, but that pipe size has {standard:g} mm; keep one")
            sizes[name] = stated or standard
        if sizes["wall_mm"] is None:
            raise ValueError("nps needs schedule or wall")
        return sizes

    def _check_geometry(self) -> None:
        wall, radius, diameter = self.wall_mm, self.radius_mm, self.outer_diameter_mm
        if diameter and radius is None:
            raise ValueError("outer_diameter needs wall, to give the mean radius")
        if wall and radius is not None and wall >= 2 * radius:
            raise ValueError(f"a wall of {wall:g} mm leaves no bore; check the units of wall and radius")
        if wall and radius and diameter and abs(2 * radius + wall - diameter) > 0.01 * diameter:
            mean = (diameter - wall) / 2
            raise ValueError(
                f"radius is {radius:g} mm, but outer_diameter and wall give {mean:g} mm; keep one"
            )
        if wall and self.min_thickness_mm and self.min_thickness_mm > wall:
            raise ValueError(
                f"min_thickness is greater than wall: {self.min_thickness_mm:g} mm against {wall:g} mm. "
                "State the minimum that belongs to this wall"
            )

    def _check_load_and_metal(self) -> None:
        if self.pressure_mpa and self.min_pressure_mpa > self.pressure_mpa:
            raise ValueError("min_pressure is greater than pressure")


def _materials(context: Mapping[str, Materials] | None) -> Materials:
    return (context or {}).get("materials", _BUILT_IN)


def _displaced(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> set[str]:
    """The asset's keys that say in other words what the point says for itself."""
    displaced = set()
    if own.keys() & _SIZE_KEYS:
        displaced |= _SIZE_KEYS
    if "nps" in own and "schedule" in inherited:
        displaced.add("wall")
    if own.keys() & _WALL_KEYS:
        displaced |= _WALL_KEYS
        if inherited.keys() & {"outer_diameter", "nps"}:
            displaced.add("radius")
    return displaced
