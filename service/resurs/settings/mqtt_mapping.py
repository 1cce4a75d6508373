"""A [[mqtt.mapping]]: how to find readings in the messages of some topics."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, StrictBool, model_validator

from resurs.errors import suggestion
from resurs.register.fields import Model, Number
from resurs.settings.fields import DateFormat, ZoneOrOffset
from resurs.settings.mqtt_patterns import JsonPath, TagPattern, Template, Topic

NAMES = ("asset", "quantity", "point", "unit")
SPARKPLUG_ROOT = "spBv1.0"

# SenML and Sparkplug are decoded to records, whose fields a mapping need not name.
_RECORD_FIELDS = {
    "senml": {"value_field": "v", "time_field": "t", "time_unit": "s", "unit_field": "u"},
    "sparkplug": {"value_field": "value", "time_field": "time", "time_unit": "ms", "unit_field": "unit"},
}

_Role = Literal["asset", "quantity", "point", "unit"]
_Path = Annotated[JsonPath, PlainValidator(JsonPath.parse)]
_Name = Annotated[Template, PlainValidator(lambda text: Template.parse(str(text)))]
_Listed = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
_Values = Annotated[tuple[StrictBool | int | str, ...], _Listed]


class PayloadOptions(Model):
    """What a payload may leave in doubt."""

    timezone: ZoneOrOffset = ""
    date_format: DateFormat = ""
    good_status: _Values = ()
    ignore: Annotated[tuple[str, ...], _Listed] = ()  # fields and tags, in which * stands for any text


class MessageMapping(PayloadOptions):
    """Each of NAMES comes from `tags`, else from its field, else from its key, else from its capture."""

    topic: Annotated[Topic, PlainValidator(Topic.parse)]
    format: Literal["json", "senml", "sparkplug"] = "json"
    value_field: _Path = JsonPath.parse("")
    scale: Number = 1.0
    offset: Number = 0.0
    time_field: _Path | None = None
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    time_optional: StrictBool = False
    asset: _Name | None = None
    quantity: _Name | None = None
    point: _Name | None = None
    unit: _Name | None = None
    asset_field: _Path | None = None
    quantity_field: _Path | None = None
    point_field: _Path | None = None
    unit_field: _Path | None = None
    status_field: _Path | None = None
    tag_field: _Path | None = None
    tag: Annotated[TagPattern, PlainValidator(TagPattern.parse)] | None = None
    tags: dict[str, dict[_Role, str]] = Field(default_factory=dict)
    rename: dict[_Role, dict[str, str]] = Field(default_factory=dict)
    only: dict[_Path, _Values] = Field(default_factory=dict)

    @property
    def captures(self) -> list[str]:
        return [*self.topic.captures, *self.value_field.captures, *self.tag_captures]

    @property
    def tag_captures(self) -> tuple[str, ...]:
        return self.tag.template.captures if self.tag else ()

    @property
    def filter(self) -> str:
        """What to subscribe to. A Sparkplug device is born and dies with its node."""
        levels = self.topic.filter.split("/")
        if self.format == "sparkplug" and "#" not in levels[:4]:
            levels[4:] = ["#"]
        return "/".join(levels)

    @property
    def paths(self) -> list[JsonPath]:
        """The fields that it reads, beside the value."""
        named = [path for key, path in self if isinstance(path, JsonPath) and key != "value_field"]
        return [*named, *self.only]

    def source_of(self, name: str) -> tuple[JsonPath | None, Template | None]:
        """Where one of NAMES comes from, if not from `tags`."""
        captured = Template.parse(f"{{{name}}}") if name in self.captures else None
        return getattr(self, f"{name}_field"), getattr(self, name) or captured

    @model_validator(mode="before")
    @classmethod
    def _name_record_fields(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not (fields := _RECORD_FIELDS.get(str(table.get("format")))):
            return table
        named = fields | {"tag_field": "name", "time_optional": True}
        if table["format"] == "sparkplug":
            named["status_field"] = "Quality"
        if given := sorted(table.keys() & named.keys()):
            raise ValueError(f"leave {given[0]} out: format {table['format']!r} settles it")
        if "scale" in table or "offset" in table:  # the sender's unit is then that of the raw number
            del named["unit_field"]
        return table | named

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if twice := [name for name, count in Counter(self.captures).items() if count > 1]:
            raise ValueError(f"{{{twice[0]}}} is captured twice in topic, value_field and tag")
        for name in ("asset", "quantity"):
            in_tags = self.tags and not self.tag and all(name in names for names in self.tags.values())
            if not in_tags and not any(self.source_of(name)):
                raise ValueError(f"give {name} or {name}_field, or capture {{{name}}} in the topic")
        if self.scale == 0:
            raise ValueError("a scale of 0 would make every reading the same")
        if not self.time_field and (self.time_unit or self.timezone or self.date_format):
            raise ValueError("time_unit, timezone and date_format need a time_field")
        for key, pattern in [*self, *(("only", path) for path in self.only)]:
            if isinstance(pattern, Template | JsonPath):
                self._check(key, pattern)
        return self

    @model_validator(mode="after")
    def _complete_tags(self) -> Self:
        if self.tags and not self.tag_field and "tag" not in self.captures:
            raise ValueError("tags needs tag_field, or a capture {tag} in topic or value_field")
        if self.tag and not self.tag_field:
            raise ValueError("tag needs tag_field")
        if self.format != "json" and not (self.tag or self.tags):
            raise ValueError(
                'say which values are readings, with tags or a pattern such as tag = "Wall/{point}"'
            )
        levels = self.topic.filter.split("/")
        any_kind = "#" in levels[:3] or (len(levels) > 3 and levels[2] == "+")
        if self.format == "sparkplug" and (levels[0] != SPARKPLUG_ROOT or not any_kind):
            raise ValueError(
                f'a Sparkplug topic looks like "{SPARKPLUG_ROOT}/GROUP/+/NODE", then "/DEVICE" or "/#"'
            )
        return self

    def _check(self, key: str, pattern: Template | JsonPath) -> None:
        for name in pattern.captures:
            if name not in self.captures or (isinstance(pattern, JsonPath) and name in self.tag_captures):
                hint = suggestion(name, self.captures) if self.captures else f"Did you mean {key}_field?"
                raise ValueError(f"{key}: neither topic nor value_field captures {{{name}}}. {hint}")
        if isinstance(pattern, JsonPath):
            own_steps = pattern.steps[pattern.shared(self.value_field) :]
            if any(step.key.text == "*" for step in own_steps):
                raise ValueError(f"{key} must name one field, so it may have * only where value_field has")
