"""Assets, and the register that lists them."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from resurs.errors import ResursError
from resurs.register.fields import Name, Number, Seconds, Share, Years, explain
from resurs.register.names import fold
from resurs.register.points import Point


def _not_a_number(value: object) -> object:
    # pydantic would read the year 2015 as seconds since 1970.
    if not isinstance(value, date) and "-" not in str(value)[1:]:
        raise ValueError(f"{value!r} is not a date; write it as 2015-06-01")
    return value


def _in_utc(time: datetime) -> datetime:
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


Text = Annotated[str, AfterValidator(lambda text: text.replace("\0", ""))]  # PostgreSQL's JSON takes no NUL
Date = Annotated[datetime, BeforeValidator(_not_a_number), AfterValidator(_in_utc)]


class Asset(Point):
    """One watched item. It also stands for each of its points that has no entry of its own."""

    name: Text = ""
    system: Text = ""
    kind: Name | None = None
    weibull_shape: Annotated[Number, Field(ge=0.2, le=20)] | None = None  # of its kind
    gamma: Share | None = None
    in_service: Date | None = None
    assigned_life_years: Years | None = Field(None, alias="assigned_life")
    max_interval_years: Years = Field(5.0, alias="max_interval")
    max_silence_s: Seconds | None = Field(None, alias="max_silence")
    points: dict[str, Point] = Field(default_factory=dict, alias="point")  # by folded id

    def at(self, point: str) -> Point:
        """The constants of the point that readings call by this name."""
        return self.points.get(fold(point), self) if self.points else self

    @model_validator(mode="wrap")
    @classmethod
    def _add_points(cls, table: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(table, dict) or "point" not in table:
            return validate(table)
        defaults = {key: value for key, value in table.items() if key != "point"}
        asset = validate(defaults)
        if not isinstance(table["point"], list | tuple) or not all(type(t) is dict for t in table["point"]):
            raise ValueError("point: write [[asset.point]], in double brackets")
        for number, own in enumerate(table["point"], 1):
            try:
                point = Point.within(asset, defaults, own, info.context)
            except ValueError as error:
                cause = "; ".join(explain(error, Point)) if isinstance(error, ValidationError) else error
                raise ValueError(f"point {own.get('id', f'number {number}')}: {cause}") from None
            if asset.points.setdefault(fold(point.id), point) is not point:
                raise ValueError(f"point {point.id!r} is listed twice; keep one entry")
        return asset


def kind_key(kind: str) -> str:
    """Equal for "ball valve", "ball-valve" and "ball_valve". A hyphen between digits counts."""
    return re.sub(r"(?<=\D)[-_]|[-_](?=\D)", "", fold(kind))


class Register:
    """The assets of a site. A name finds its asset whatever its case, spaces or look-alike letters."""

    def __init__(self, assets: Iterable[Asset] = ()) -> None:
        self._by_key: dict[str, Asset] = {}
        kinds: dict[str, str] = {}
        shapes: dict[str | None, float] = {}
        for asset in assets:
            if twin := self.find(asset.id):
                raise ResursError(f"asset {asset.id!r} is listed twice (first as {twin.id!r}); rename one")
            if asset.kind and (kind := kinds.setdefault(kind_key(asset.kind), asset.kind)) != asset.kind:
                asset = asset.model_copy(update={"kind": kind})
            if (
                (shape := asset.weibull_shape)
                and asset.kind
                and shapes.setdefault(asset.kind, shape) != shape
            ):
                raise ResursError(
                    f"asset {asset.id!r} gives the kind {asset.kind!r} a weibull_shape of {shape:g}, "
                    f"but another gives it {shapes[asset.kind]:g}; keep one"
                )
            self._by_key[fold(asset.id)] = asset

    def find(self, name: str) -> Asset | None:
        return self._by_key.get(fold(name))

    def __iter__(self) -> Iterator[Asset]:
        return iter(self._by_key.values())

    def __len__(self) -> int:
        return len(self._by_key)
