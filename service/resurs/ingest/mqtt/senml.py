"""SenML (RFC 8428) as JSON: an array of records, whose base fields hold until a later record changes them."""

from decimal import Decimal
from typing import Any

from resurs.clock import SECOND_US
from resurs.ingest.mqtt.payloads import RETAINED, shown

_BASES = {
    "bn": (str,),
    "bu": (str,),
    "bt": (int, float),
    "bv": (int, float),
    "bs": (int, float),
    "bver": (int,),
}
_OWN = {"n": (str,), "u": (str,), "t": (int, float)}
_VALUES = ("v", "vs", "vb", "vd", "s")
_NOT_SENML = ("value", "time", "unit", "point")
_VERSIONS = (*range(11), 26)  # 26 adds the secondary units of RFC 8798, such as mm
_ABSOLUTE_S = 2**28  # a lesser time counts from now

FORM = 'SenML is an array of records such as {"n": "p1", "u": "m", "v": 0.0096}, whose times are numbers'

Record = dict[str, Any]


def is_pack(document: Any) -> bool:
    if type(document) is not list or not all(type(record) is dict for record in document):
        return False
    if not any(key in record for record in document for key in _VALUES):
        return False
    kinds = _BASES | _OWN
    return all(
        key not in _NOT_SENML and (key not in kinds or type(value) in kinds[key])
        for record in document
        for key, value in record.items()
    )


def is_unmistakable(pack: list[Record]) -> bool:
    """Whether it is SenML though nobody has said so. To another device, bv and bt are its battery's."""
    return any("bn" in record or "bu" in record or record.get("bt", 0) >= _ABSOLUTE_S for record in pack)


def resolved(pack: list[Record], arrived_us: int | None) -> list[Record]:
    """The records that have a value, each whole: its `name`, `t`, `u` and `v` take in the base fields.

    `bt` and `bu` are then its own time and unit too, for a mapping that names those.
    """
    base: Record = {}
    records = []
    for given in pack:
        _check(given)
        base |= {key: given[key] for key in _BASES if key in given}
        if all(key not in given for key in _VALUES):
            continue
        record = base | given
        record["name"] = base.get("bn", "")[:2000] + given.get("n", "")
        record["t"] = record["bt"] = _time(_sum(base.get("bt", 0), given.get("t", 0)), arrived_us)
        record["u"] = record["bu"] = given.get("u", base.get("bu"))
        record["v"] = value = given.get("v")
        if "bv" in base and type(value) in (int, float):
            record["v"] = str(_sum(base["bv"], given["v"]))
        records.append({key: field for key, field in record.items() if key not in ("bv", "bs", "s", "ut")})
    return records


def _check(record: Record) -> None:
    if key := next((key for key in record if key.endswith("_")), None):
        raise ValueError(f"the SenML field {shown(key)} must be understood, and Resurs does not know it")
    if record.get("bver", 0) not in _VERSIONS:
        raise ValueError(f"the SenML version {shown(record['bver'])} is newer than Resurs knows")


def _sum(base: float, own: float) -> Decimal:
    """In decimal, as they were written. A sum that is no number is refused with its reading."""
    terms = Decimal(str(base)), Decimal(str(own))
    return sum(terms, Decimal()) if all(term.is_finite() for term in terms) else Decimal("1e999")


def _time(seconds: Decimal, arrived_us: int | None) -> str | None:
    if seconds == 0:
        return None
    if seconds >= _ABSOLUTE_S:
        return str(seconds)
    if arrived_us is None:
        raise ValueError(RETAINED)
    return str(seconds + Decimal(arrived_us) / SECOND_US)
