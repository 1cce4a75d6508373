"""What the name of a message's field says: its role, and whose it is."""

from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from resurs.ingest.labels import find_quantity
from resurs.ingest.statuses import STATUS_WORDS, word_set, words_of
from resurs.quantities import Quantity

Words = frozenset[str]


class Role(Enum):
    TIME = auto()
    TRANSIT_TIME = auto()  # when the message was sent or passed on
    UNIT = auto()
    STATUS = auto()
    PLACE = auto()  # which of a device's probes
    IDENTITY = auto()  # of the device, or of the record
    HARMLESS = auto()
    UNKNOWN = auto()


class FieldName(NamedTuple):
    role: Role
    subject: Words  # the words that say whose it is, such as "wall" in wall_status


# Words that add nothing to a name.
_PLAIN = word_set(
    "of at on is has the in value values v val data payload meta metadata header info properties fields tags "
    "measured measurement measure reading readings sample sampled source device sensor gauge probe code "
    "utc iso unix ms millis s sec seconds us ns eng engineering display name text symbol "
    "event observed observation acquisition acquired recorded collected captured taken logged"
)
_TIME = word_set("time timestamp stamp ts date datetime epoch время дата")
_TRANSIT = word_set("received sent published arrival")
_OTHER_CLOCKS = word_set("server gateway gps network rx tx")
_OF_THE_GAUGE = word_set(
    "calibration calibrated cal gain amplitude velocity tof signal"
)  # a bad one spoils a reading
_UNIT = word_set("unit units uom единица единицы")
_PLACE = word_set(
    "point points channel ch chan position pos location loc spot cml tml probe sensor gauge transducer "
    "element clock angle direction side zone row col column точка канал датчик"
)
_IDENTITY = word_set(
    "id uid no nr num number name label tag key type kind model device lot batch devid deviceid sensorid "
    "msgid номер"
)
# These say what a number is only as a whole name, since a wall may be read at a node or on a line.
_CODES = word_set("api fmt format frame node slot rack line wake reason bars nps load hour day month year")
_LETTERS = {"t": Role.TIME, "u": Role.UNIT, "q": Role.STATUS}  # only as a whole name
# What a device tells of itself and its surroundings, and figures that are not measurements of the pipe.
_HARMLESS = word_set(
    "battery batt bat vbat vbatt volt volts voltage vcc vdd mv supply power charge charging charger solar "
    "soc rssi rsrp rsrq snr sinr lqi linkquality wifi radio lora network link rx tx gateway gateways sf dr "
    "frequency freq hz khz mhz bandwidth airtime fcnt cnt fport port ip mac imei imsi iccid eui addr "
    "address serial sn firmware fw hw sw version ver rev revision build schema protocol uptime boot reboot "
    "heap memory cpu seq sequence counter count index idx repeat attempt retries samples interval period "
    "duration latency timeout qos crc checksum gps lat latitude lon lng longitude alt altitude humidity rh "
    "ambient valve pump relay door led gain db amplitude velocity speed tof calibration heater modem tamper "
    "vbus vin hum tmp accel vibration tilt elevation calibrated cal installed install manufactured expiry "
    "expires due nominal design limit threshold alarm target allowance required tmin diameter od previous "
    "prev next baseline loss accuracy precision resolution uncertainty tolerance sd std stddev sigma "
    "variance confidence rate note notes comment comments description remark operator inspector user site "
    "vendor manufacturer signal mode uuid shot hops ttl nom батарея заряд примечание "
    "ma dbm csq sats satellites hdop pkt packet packets retry priority tz offset averages echoes coords "
    "country free"
)
_PARTS = word_set("valve pump port link supply heater door relay site")  # which a point may be named after
_OCCASIONS = word_set("alarm site")  # their time may be the reading's
_READING = word_set(
    "value values val reading readings measured actual min minimum max maximum remaining thinnest lowest "
    "deepest peak pit depth thk wt mm мин макс"
)
_ADJUSTED = word_set("corrected compensated")  # for the temperature, so it is the reading again
_KINDS = word_set("type kind name measurement metric parameter variable тип")
# These say what they are, and no verdict turns on one number of theirs.
CONDITIONS = (Quantity.TEMPERATURE, Quantity.PRESSURE, Quantity.CYCLES)


@lru_cache(maxsize=4096)
def field_name(key: str) -> FieldName:
    """`key` is a field's name, after those of the objects that hold it."""
    words = words_of(key)
    if words and words[-1] in _LETTERS and _PLAIN.issuperset(words[:-1]):
        return FieldName(_LETTERS[words[-1]], frozenset())
    named = frozenset(words)
    if named & _TIME and named & _OTHER_CLOCKS and named <= _TIME | _OTHER_CLOCKS | _PLAIN:
        return FieldName(Role.TRANSIT_TIME, frozenset())
    if named & STATUS_WORDS and named & _HARMLESS <= _OF_THE_GAUGE and named != {"signal", "quality"}:
        named -= _OF_THE_GAUGE
    if _without_whose(named) & _HARMLESS or named >= {"last", "error"}:
        return FieldName(Role.HARMLESS, frozenset())
    subject = named - _PLAIN
    if named & STATUS_WORDS:
        return FieldName(Role.STATUS, subject - STATUS_WORDS)
    if named & _UNIT and named.isdisjoint(("id", "no", "number")):
        return FieldName(Role.UNIT, subject - _UNIT)
    if named & _TRANSIT:
        return FieldName(Role.TRANSIT_TIME, subject - _TRANSIT - _TIME)
    if named & _TIME or (words[-1:] == ("at",) and not subject):
        return FieldName(Role.TIME, subject - _TIME)
    return FieldName(_other_role(words), subject)


def _without_whose(named: Words) -> Words:
    """Without the words that only say whose time or reading it is, as in alarm_time and wall_at_valve."""
    if named & _TIME:
        return named - _OCCASIONS
    return named - _PARTS if _names_a_reading(named) and named.isdisjoint(STATUS_WORDS) else named


def _names_a_reading(named: Words) -> bool:
    return bool(named & _READING) or any(word.isdigit() or find_quantity(word) for word in named)


def _other_role(words: tuple[str, ...]) -> Role:
    named = frozenset(words)
    if any(find_quantity(word) in CONDITIONS for word in named) and named.isdisjoint(_ADJUSTED):
        return Role.HARMLESS
    if named and named <= _CODES:
        return Role.IDENTITY
    if named & _PLACE and named <= _PLACE | _IDENTITY:
        return Role.PLACE
    # The last word decides between reading_id and device_reading.
    telling = words[-1:] if _names_a_reading(named) else words
    return Role.UNKNOWN if _IDENTITY.isdisjoint(telling) else Role.IDENTITY


def is_aside(name: str, *, wholly: bool) -> bool:
    """Whether a value of this name is the device's own, such as battery, and no reading.

    A point's name may hold such a word too, as "pump outlet" does, but is not `wholly` made of them.
    """
    words = set(words_of(name[:200]))
    rest = (word for word in words - (_HARMLESS - _PARTS) - _PLAIN - {"level"} if not find_quantity(word))
    return bool(words & _HARMLESS) and not (wholly and any(rest))


def names_the_kind(key: str) -> bool:
    """Whether a field says what the value is, as type does."""
    return not _KINDS.isdisjoint(words_of(key)[-1:])


@lru_cache(maxsize=4096)
def words_for(quantity: str, names: str) -> Words:
    """Those by which a field may speak of a value: its quantity in any spelling, and its other names."""
    known = find_quantity(quantity)
    spellings = known.spellings if known else ()
    return frozenset(word for text in (names, *spellings) for word in words_of(text))
