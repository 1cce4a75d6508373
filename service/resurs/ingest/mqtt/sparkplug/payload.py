"""Sparkplug B's payload, a protocol buffer. The field numbers and type codes are those of Eclipse Tahu."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError

# Each field is "name number type", and * marks a repeated one. Those that Resurs has no use for are left out.
_MESSAGES = {
    "Payload": "timestamp 1 uint64, metrics 2 *Metric, seq 3 uint64, uuid 4 string, body 5 bytes",
    "Metric": "name 1 string, alias 2 uint64, timestamp 3 uint64, datatype 4 uint32, is_historical 5 bool, "
    "is_null 7 bool, properties 9 PropertySet, int_value 10 uint32, long_value 11 uint64, "
    "float_value 12 float, double_value 13 double, boolean_value 14 bool, string_value 15 string, "
    "bytes_value 16 bytes, dataset_value 17 bytes, template_value 18 Template",
    "Template": "metrics 2 *Metric, is_definition 5 bool",
    "PropertySet": "keys 1 *string, values 2 *PropertyValue",
    "PropertyValue": "int_value 3 uint32, long_value 4 uint64, float_value 5 float, double_value 6 double, "
    "boolean_value 7 bool, string_value 8 string",
}
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}  # by datatype; the wire has only unsigned numbers
_BOOLEAN = 11
_COMPRESSED = "SPBV1.0_COMPRESSED"
_LONGEST_NAME = 1000


def _payload_class() -> Any:
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", syntax="proto2")
    for message, fields in _MESSAGES.items():
        described = file.message_type.add(name=message)
        for name, number, kind in map(str.split, fields.split(", ")):
            label = "LABEL_REPEATED" if kind.startswith("*") else "LABEL_OPTIONAL"
            kind = kind.lstrip("*")
            typed = {"type_name": kind} if kind in _MESSAGES else {"type": f"TYPE_{kind.upper()}"}
            described.field.add(name=name, number=int(number), label=label, **typed)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


_Payload = _payload_class()


class Metric(NamedTuple):
    name: str  # "" where the alias stands for it
    alias: int | None
    time_ms: int | None
    datatype: int  # 0 where it is left to the birth
    value: Any  # None for a null
    historical: bool
    unit: str
    quality: Any
    members: list["Metric"] | None  # of an instance of a template


class Payload(NamedTuple):
    time_ms: int | None
    seq: int | None
    metrics: list[Metric]


def decode(raw: bytes, most_bytes: int) -> Payload:
    """`most_bytes` bounds a compressed payload, once it is unpacked."""
    try:
        message = _Payload.FromString(raw)
        if message.uuid == _COMPRESSED:
            message = _Payload.FromString(_unpacked(message.body, most_bytes))
    except (DecodeError, zlib.error, UnicodeDecodeError):
        raise ValueError("the payload is not a Sparkplug B protocol buffer") from None
    time_ms = _field(message, "timestamp")
    return Payload(time_ms, _field(message, "seq"), list(_metrics(message.metrics, time_ms, False)))


def signed(value: Any, datatype: int) -> Any:
    """The number that an integer's bits stand for."""
    if type(value) is int and (bits := _SIGNED_BITS.get(datatype)):
        return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)
    return value


def rebirth_request(time_ms: int) -> bytes:
    """The command that asks a node to announce its metrics again."""
    message = _Payload(timestamp=time_ms)
    message.metrics.add(name="Node Control/Rebirth", timestamp=time_ms, datatype=_BOOLEAN, boolean_value=True)
    return message.SerializeToString()


def _unpacked(body: bytes, most_bytes: int) -> bytes:
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)  # DEFLATE or GZIP, by its header
    raw = unpacker.decompress(body, most_bytes + 1)
    if len(raw) > most_bytes:
        raise ValueError("the payload unpacks to more than limits.message_size")
    if not unpacker.eof:
        raise zlib.error
    return raw


def _metrics(messages: Any, time_ms: int | None, historical: bool) -> Iterator[Metric]:
    for message in messages:
        if message.template_value.is_definition:
            continue
        own_ms = message.timestamp if message.HasField("timestamp") else time_ms
        old = historical or message.is_historical
        members = None
        if message.HasField("template_value"):
            members = list(_metrics(message.template_value.metrics, own_ms, old))
        pairs = zip(message.properties.keys, message.properties.values, strict=False)
        properties = {_text(key).lower(): value for key, value in pairs}
        unit, quality = (
            _value(properties[key]) if key in properties else None for key in ("engunit", "quality")
        )
        value = None if message.is_null else _value(message)
        name, alias = _text(message.name), _field(message, "alias")
        yield Metric(name, alias, own_ms, message.datatype, value, old, str(unit or ""), quality, members)


def _field(message: Any, name: str) -> int | None:
    return getattr(message, name) if message.HasField(name) else None


def _text(text: str | bytes) -> str:
    """The library gives bytes for a string that is not UTF-8."""
    return (text.decode(errors="replace") if isinstance(text, bytes) else text)[:_LONGEST_NAME]


def _value(message: Any) -> Any:
    for field, value in message.ListFields():
        if field.name == "float_value":  # the 9.6 that was meant, and not 9.600000381
            return float(str(np.float32(value)))
        if field.name in ("bytes_value", "dataset_value"):
            return "an array, a file or a data set"
        if field.name.endswith("_value") and field.name != "template_value":
            return _text(value) if field.name == "string_value" else value
    return None
