"""The [mqtt] section: the broker, and how its messages are read."""

from typing import Annotated, Any, Literal, NamedTuple, Self
from urllib.parse import unquote, urlsplit

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    StrictBool,
    field_validator,
    model_validator,
)

from resurs.register.fields import Seconds
from resurs.settings.fields import LocalPath, WithPassword
from resurs.settings.mqtt_mapping import MessageMapping, PayloadOptions
from resurs.settings.mqtt_patterns import widest

STANDARD_ROOT = "resurs"
# The keys that a running subscriber takes up. The others are read at its start.
LIVE_KEYS = ("mapping", "standard_topics", "request_rebirth", *PayloadOptions.model_fields)

_PORTS = {"mqtt": 1883, "tcp": 1883, "mqtts": 8883, "ssl": 8883}
_URL_FORM = (
    'should look like "mqtt://host:1883", or "mqtts://host:8883" for TLS. '
    "A password with special characters goes in password, password_env or password_file"
)


class Broker(NamedTuple):
    """A broker's address, without credentials."""

    host: str
    port: int
    tls: bool

    @classmethod
    def parse(cls, url: object) -> "Broker":
        try:
            parts = urlsplit(str(url).strip())
            host, port = parts.hostname or "", parts.port
            host.encode("idna")
        except ValueError:
            raise ValueError(_URL_FORM) from None  # urllib's own message may quote the password
        if parts.scheme not in _PORTS or not host or parts.path.strip("/") or parts.query or parts.fragment:
            raise ValueError(_URL_FORM)
        return cls(host, port or _PORTS[parts.scheme], _PORTS[parts.scheme] == 8883)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


_Word = Annotated[str, Field(min_length=1, max_length=200)]


class MqttSettings(WithPassword, PayloadOptions):
    url: Annotated[Broker, PlainValidator(Broker.parse)]
    username: str | None = Field(None, repr=False)  # some brokers take a token for it
    ca_file: LocalPath | None = None
    cert_file: LocalPath | None = None
    key_file: LocalPath | None = None
    client_id: _Word | None = None
    share_group: _Word | None = None
    protocol: Annotated[Literal["5", "3.1.1"], BeforeValidator(str)] | None = None
    keepalive_s: Annotated[Seconds, Field(ge=1, le=65_535)] = Field(30.0, alias="keepalive")
    standard_topics: StrictBool = True
    watch_drops: StrictBool = True
    request_rebirth: StrictBool = True
    mapping: tuple[MessageMapping, ...] = ()

    @property
    def protocols(self) -> list[str]:
        """The versions of MQTT to try, in this order."""
        return [self.protocol] if self.protocol else ["5"] if self.share_group else ["5", "3.1.1"]

    @property
    def filters(self) -> list[str]:
        """What to subscribe to. A Sparkplug node's messages depend on each other, so they are not shared."""
        standard = [f"{STANDARD_ROOT}/#"] if self.standard_topics else []
        share = f"$share/{self.share_group}/" if self.share_group else ""
        whole = {m.filter for m in self.mapping if m.format == "sparkplug"}
        wanted = widest(standard + [m.filter for m in self.mapping])
        return [one if one in whole else share + one for one in wanted]

    @model_validator(mode="before")
    @classmethod
    def _take_credentials(cls, table: Any) -> Any:
        """Credentials leave the URL here, so that the address is safe to show."""
        try:
            parts = urlsplit(table["url"].strip())
        except (AttributeError, KeyError, TypeError, ValueError):
            return table
        given = {"username": parts.username, "password": parts.password}
        for key in ("username", "password", "password_env", "password_file"):
            if key in table and given[key.partition("_")[0]]:
                raise ValueError(f"the url holds a {key.partition('_')[0]}, and so does {key}; give one")
        return table | {key: unquote(text) for key, text in given.items() if text}

    @field_validator("ca_file", "cert_file", "key_file")
    @classmethod
    def _exists(cls, path: LocalPath) -> LocalPath:
        if not path.is_file():
            raise ValueError(f"there is no file {path}")
        return path

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.ca_file or self.cert_file) and not self.url.tls:
            raise ValueError("certificates need a url that starts with mqtts://")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        if self.password and not self.username:
            raise ValueError("a password needs a username")
        if self.share_group and (self.protocol == "3.1.1" or {"/", "+", "#"} & set(self.share_group)):
            raise ValueError("share_group needs MQTT 5, and a name without /, + or #")
        if not self.standard_topics and not self.mapping:
            raise ValueError("with standard_topics off and no [[mqtt.mapping]], nothing would be read")
        return self
