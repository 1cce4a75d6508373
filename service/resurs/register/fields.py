"""The field types and the error messages that the settings and the register share."""

from collections.abc import Iterator
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from resurs import units
from resurs.errors import suggestion
from resurs.register.names import checked_name


class Model(BaseModel):
    """A table of a user's file. Keys are the aliases, and attribute names carry the internal unit."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @classmethod
    def keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number")
    return value


def _yes_or_no(value: object) -> object:
    return {"да": True, "нет": False}.get(value.lower(), value) if isinstance(value, str) else value


_length = BeforeValidator(units.LENGTH_MM.parse)
_stress = BeforeValidator(units.STRESS_MPA.parse)

Name = Annotated[str, AfterValidator(checked_name)]
Number = Annotated[float, BeforeValidator(_number)]
Flag = Annotated[bool, BeforeValidator(_yes_or_no)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Millimetres = Annotated[float, Field(gt=0), _length]
MillimetresOrZero = Annotated[float, Field(ge=0), _length]
Megapascals = Annotated[float, Field(gt=0), _stress]
SignedMegapascals = Annotated[float, _stress]
Toughness = Annotated[float, Field(gt=0), BeforeValidator(units.TOUGHNESS_MPA_SQRT_M.parse)]
MetresPerSecond = Annotated[float, Field(ge=1000, le=10_000), BeforeValidator(units.SPEED_M_PER_S.parse)]
Seconds = Annotated[float, Field(gt=0, le=1e10), BeforeValidator(units.DURATION_S.parse)]
Years = Annotated[float, Field(gt=0, le=300), BeforeValidator(units.DURATION_YEARS.parse)]
Bytes = Annotated[int, Field(gt=0), BeforeValidator(lambda text: int(units.SIZE_BYTES.parse(text)))]


def explain(error: ValidationError, model: type[Model]) -> Iterator[str]:
    """A line for each fault, which names the key and the cause."""
    for fault in error.errors():
        path = fault["loc"]
        if fault["type"] == "extra_forbidden":
            cause = f"unknown key. {suggestion(str(path[-1]), _model_at(model, path[:-1]).keys())}"
            if path[-1] == "register" or (path[-1] == "points" and len(path) > 1):
                cause = "belongs at the top of the file, above the first [section]"
        elif fault["type"] == "tuple_type":
            table = f"[[{'.'.join(map(str, path))}]]"
            cause = (
                f"write {table}, in double brackets"
                if isinstance(fault["input"], dict)
                else "should be a [list]"
            )
        elif fault["type"] == "missing":
            cause = "is required"
        elif fault["type"] == "value_error":
            cause = fault["msg"].removeprefix("Value error, ")
        elif fault["type"] == "model_type":
            cause = "should be a table of keys and values"
        else:
            cause = fault["msg"].removeprefix("Input ")
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
        yield f"{key}: {cause}" if key else cause


def _model_at(model: type[Model], path: tuple[int | str, ...]) -> type[Model]:
    for part in path:
        for name, field in model.model_fields.items():
            if part == (field.alias or name):
                model = next(_models_in(field.annotation), model)
                break
    return model


def _models_in(annotation: Any) -> Iterator[type[Model]]:
    if isinstance(annotation, type) and issubclass(annotation, Model):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
