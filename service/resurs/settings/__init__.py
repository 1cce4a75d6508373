"""The settings file's sections. config/resurs.toml shows every key."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from resurs.clock import YEAR_DAYS
from resurs.register.codes import DesignCode
from resurs.register.fields import Bytes, Model, Number, Seconds, Share, Years
from resurs.settings.csv import CsvSettings
from resurs.settings.fields import LocalPath, WithPassword, beside_settings
from resurs.settings.mqtt import MqttSettings
from resurs.settings.retention import RetentionSettings

Count = Annotated[int, Field(gt=0, strict=True)]


class StoreSettings(WithPassword):
    url: str = Field("sqlite:///resurs.db", validate_default=True, repr=False)

    @field_validator("url")
    @classmethod
    def _locate(cls, url: str, info: ValidationInfo) -> str:
        if url.startswith("sqlite:///") and (path := url.removeprefix("sqlite:///")) not in ("", ":memory:"):
            return f"sqlite:///{beside_settings(Path(path), info)}"
        if url.startswith(("postgresql://", "postgres://", "postgresql+psycopg://")):
            return url
        raise ValueError('should look like "sqlite:///resurs.db" or "postgresql://user@host/database"')


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: object) -> "Address":
        host, _, port = str(text).rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError(f'{text!r} should be a host and a port, such as "127.0.0.1:8714"')
        return cls(host.strip("[]"), int(port))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class HttpSettings(WithPassword):
    listen: Annotated[Address, BeforeValidator(Address.parse)] = Address("127.0.0.1", 8714)
    username: str = "resurs"


class AssessSettings(Model):
    every_s: Seconds = Field(3600.0, alias="every")
    gamma: Share = 0.95
    confidence: Annotated[Number, Field(gt=0.5, lt=1)] = 0.9  # of the fleet's bounds
    horizon_years: Years = Field(90 / YEAR_DAYS, alias="horizon")
    near_critical: Annotated[Number, Field(gt=0, le=1)] = 0.8
    low_life_years: Years = Field(1.0, alias="low_life")
    survey_window_years: Years = Field(7 / YEAR_DAYS, alias="survey_window")
    design_code: DesignCode | None = None  # of the assets that name none


class ExportSettings(Model):
    folder: LocalPath = Field(Path("snapshots"), validate_default=True)
    every_s: Seconds = Field(86_400.0, alias="every")
    keep: Count = 365  # the newest snapshots
    formats: tuple[Literal["csv", "json", "xlsx", "parquet"], ...] = Field(
        ("csv", "json", "xlsx"), min_length=1
    )


class ClusterSettings(Model):
    address: str  # of a Dask scheduler


class Limits(Model):
    message_bytes: Bytes = Field(1_000_000, alias="message_size")
    nesting: Annotated[Count, Field(le=200)] = 32
    mqtt_buffer_bytes: Bytes = Field(64_000_000, alias="mqtt_buffer")
    file_bytes: Bytes = Field(10_000_000_000, alias="file_size")
    workbook_bytes: Bytes = Field(500_000_000, alias="workbook_size")  # unpacked
    upload_bytes: Bytes = Field(100_000_000, alias="upload_size")
    series: Count = 1_000_000
    rejects_bytes: Bytes = Field(200_000_000, alias="rejects_size")


class Settings(Model):
    store: StoreSettings = Field(default_factory=dict, validate_default=True)
    retention: RetentionSettings = Field(default_factory=RetentionSettings)
    export: ExportSettings = Field(default_factory=dict, validate_default=True)
    http: HttpSettings = Field(default_factory=HttpSettings)
    mqtt: MqttSettings | None = None
    csv: CsvSettings = Field(default_factory=CsvSettings)
    assess: AssessSettings = Field(default_factory=AssessSettings)
    cluster: ClusterSettings | None = None
    limits: Limits = Field(default_factory=Limits)
