"""Materials: the built-in grades, and those that users add or override."""

from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from resurs.errors import suggestion
from resurs.register.fields import Megapascals, Name, SignedMegapascals, Toughness
from resurs.register.names import fold
from resurs.register.paris import ParisConstants
from resurs.register.steels import PIPE_STEELS, PipeSteel, designation

Family = Literal["steel", "austenitic", "aluminium", "titanium"]


class Material(ParisConstants):
    """A grade's constants. One that is not known is None: it is asked for, or a result names its default."""

    name: Name
    aliases: tuple[Name, ...] = ()
    family: Family | None = None  # decides which hardness conversion holds; "steel" is non-austenitic
    yield_mpa: Megapascals | None = Field(None, alias="yield_strength")
    tensile_mpa: Megapascals | None = Field(None, alias="tensile_strength")
    # What a design code starts from, for a grade whose yield stress otherwise comes from hardness alone.
    specified_yield_mpa: Megapascals | None = Field(None, alias="specified_yield")
    gost_allowable_mpa: Megapascals | None = Field(None, alias="gost_allowable_stress")
    toughness_mpa_sqrt_m: Toughness | None = Field(None, alias="toughness")
    yield_per_hb_mpa: Megapascals | None = Field(None, alias="yield_per_hb")
    yield_offset_mpa: SignedMegapascals = Field(0.0, alias="yield_offset")


def _grade(names: str, family: Family, yield_mpa: float, toughness: float) -> Material:
    name, *aliases = names.split("|")
    constants = {"yield_strength": f"{yield_mpa} MPa", "toughness": f"{toughness} MPa*m^0.5"}
    return Material.model_validate({"name": name, "aliases": aliases, "family": family, **constants})


def _pipe_steel(steel: PipeSteel) -> Material:
    return Material(name=steel.name).model_copy(update=steel._asdict())


# The grades of the source papers.
BUILT_IN = (
    Material.model_validate(
        {
            "name": "08Kh18N10T",
            "aliases": ["08Х18Н10Т"],
            "family": "austenitic",
            "yield_per_hb": "1.7 MPa",
            "specified_yield": "210 MPa",
            "tensile_strength": "510 MPa",
        }
    ),
    _grade("St3|Ст3|Сталь 3|Steel 3", "steel", 300, 27.9),
    _grade("U8|У8", "steel", 900, 18.0),
    _grade("25KhGSA|25ХГСА", "steel", 1000, 71.3),
    _grade("38KhGMSF|38ХГМСФ", "steel", 1500, 45.0),
    _grade("12Ni-5Cr-3Mo|12Ni-5Cr-3Mo steel", "steel", 1300, 255.7),
    _grade("Al-Cu-Mg", "aluminium", 450, 27.9),
    _grade("Al-Zn-Mg", "aluminium", 530, 46.5),
    _grade("Ti-6Al-4V", "titanium", 1080, 43.4),
    _grade("Ti-6Al-4Zn-3Mo", "titanium", 1050, 124.0),
)


def _key(grade: str) -> str:
    return fold(grade).replace(".", "").replace("-", "")


def _overridden(known: Material, own: Material) -> Material:
    changes = {name: getattr(own, name) for name in own.model_fields_set - {"name"}}
    return known.model_copy(update=changes | {"aliases": known.aliases + own.aliases})


class Materials:
    """Finds a grade by any of its spellings. A user's material overrides a built-in one key by key.

    A name is looked for as it is written, and only then as a pipe steel's designation. So two materials of a
    user's stay apart, even if both are spellings of one steel.
    """

    def __init__(self, own: Iterable[Material] = ()) -> None:
        self._by_key: dict[str, Material] = {}
        steels = {
            designation(name): _pipe_steel(steel)
            for steel in PIPE_STEELS
            for name in (steel.name, *steel.aliases)
        }
        self._by_designation = dict(steels)
        for material in (*BUILT_IN, *own):
            if known := self._by_key.get(_key(material.name)):
                material = _overridden(known, material)
            elif steel := steels.get(designation(material.name)):
                as_named = steel.model_copy(update={"name": material.name, "aliases": ()})
                material = _overridden(as_named, material)
            self._by_key.update({_key(name): material for name in (material.name, *material.aliases)})
            if steel := steels.get(designation(material.name)):
                self._by_designation.update({key: material for key in steels if steels[key] == steel})

    def find(self, grade: str) -> Material:
        if material := self._by_key.get(_key(grade)):
            return material
        bare = designation(grade)
        if material := self._by_designation.get(bare) or self._by_key.get(bare):
            return material
        known = (*self._by_key.values(), *self._by_designation.values())
        hint = suggestion(grade, (material.name for material in known))
        raise ValueError(f"unknown material {grade!r}. {hint} A [[material]] table adds your own.")
