"""What a status says of the reading beside it, in a table or a message."""

import re
from collections.abc import Collection
from functools import lru_cache

_WORD = re.compile(r"[A-ZА-Я]+(?![a-zа-я])|[^\W\d_][a-zа-я]*|\d+")
_SCORE = re.compile(r"9[2-9](\.\d+)?|100|0\.9[2-9]\d*")  # lower ones may be classic OPC's "uncertain"


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# A status may be named for what is good (valid = true) or for what is bad (error = false).
_NAMED_FOR_GOOD = word_set("valid validity ok good healthy success coupled достоверность достоверно")
_NAMED_FOR_BAD = word_set(
    "error errors err fault faults faulty invalid bad failed failure questionable suspect stale substituted "
    "simulated flag flags ошибка сбой"
)
_QUALITY = word_set("quality qual q qc качество")
STATUS_WORDS = _NAMED_FOR_GOOD | _NAMED_FOR_BAD | _QUALITY | word_set("status state health статус состояние")

_YES = word_set("true yes y 1 да")
_NO = word_set("false no n 0 none нет")
# An alarm speaks of the pipe and not of the gauge, and its reading is the one that matters most.
_GOOD = word_set(
    "good ok okay valid normal nominal fine pass passed success successful accepted approved verified "
    "healthy online on connected active running idle measuring measured ready complete completed done final "
    "acceptable accept satisfactory sat удовлетворительно удовл норм соответствует "
    "alarm alert warning warn critical low high below норма годен исправен хорошее достоверно"
)
_BAD = word_set("bad invalid error fault faulty uncertain questionable unreliable ошибка сбой недостоверно")
_DOUBT = _NAMED_FOR_BAD | _BAD | word_set("not no signal echo amplitude coupling quality confidence не")
_GOOD_QUALITY = word_set("192 216")  # classic OPC and Sparkplug
_GOOD_STATUS = word_set("0 192 200")  # OPC UA and most firmware, classic OPC, HTTP
_FAULTS = (_BAD | _NAMED_FOR_BAD | word_set("fail nok ng los offline disconnected timeout lost")) - {"flag"}
_LACKING = word_set("no not low weak poor не нет")
_NEEDED = word_set(
    "ok good valid signal echo amplitude coupling quality confidence data reading connected ready calibrated "
    "сигнала контакта данных"
)
_FAULT_CODE = re.compile(r"e-?\d+|-\d+|[45]\d\d|0x[48c][0-9a-f]{7}")  # firmware, HTTP, Sparkplug, OPC UA
_OPC_UA_NOT_GOOD = range(2**30, 2**32)
_POOR_QUALITY = re.compile(r"0|0\.[0-4]\d*|[1-4]\d(\.\d+)?|64|68")  # a score under a half; classic OPC


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """The words of a name, in lower case.

    >>> words_of("UTStatusCode_2")
    ('ut', 'status', 'code', '2')
    """
    return tuple(word.lower() for word in _WORD.findall(name[:200].replace("ё", "е")))


def is_good(name: str, status: object, good: Collection[object] = ()) -> bool:
    """Whether the status in the column or field `name` vouches for its reading. An unknown one does not.

    An empty status is good. The user's list of `good` ones takes the place of the usual words and codes.

    >>> is_good("Quality", 192), is_good("Quality", 0), is_good("StatusCode", 0), is_good("error", True)
    (True, False, True, False)
    """
    text = _spelling(status)
    if status is None or not text or text in map(_spelling, good):
        return True
    named, said = words_of(name[:200]), words_of(str(status)[:200])
    if not _NAMED_FOR_BAD.isdisjoint(named):
        return text in _NO or _says_good(said)
    if not _NAMED_FOR_GOOD.isdisjoint(named):
        return text in _YES or _says_good(said)
    if good:
        return False
    if text == "true" or _says_good(said):
        return True
    if _QUALITY.isdisjoint(named):
        return text in _GOOD_STATUS
    return text in _GOOD_QUALITY or bool(_SCORE.fullmatch(text))


def is_bad(name: str, status: object) -> bool:
    """Whether the status is known to speak against its reading. A maker's own code is neither good nor bad.

    >>> is_bad("status", "no echo"), is_bad("valid", 0), is_bad("status", 1), is_bad("state", "sleep")
    (True, True, False, False)
    """
    if is_good(name, status):
        return False
    text, named, said = _spelling(status), set(words_of(name[:200])), set(words_of(str(status)[:200]))
    if said & _FAULTS or (said & _LACKING and said & _NEEDED) or _FAULT_CODE.fullmatch(text):
        return True
    if named & _NAMED_FOR_BAD:
        tally = "errors" in named and text.isdecimal()  # since the device started, for all we know
        return not tally and bool(named & _NAMED_FOR_BAD - {"flag", "flags"})
    if named & _NAMED_FOR_GOOD:
        return text in _NO
    if text.isdecimal() and int(text) in _OPC_UA_NOT_GOOD:
        return True
    return (text == "false" and "state" not in named) or bool(
        named & _QUALITY and _POOR_QUALITY.fullmatch(text)
    )


def says_bad(text: str) -> bool:
    """Whether a text is a bad status under any name, such as "BadSensorFailure"."""
    return not _BAD.isdisjoint(words_of(text[:200])[:1])


def _says_good(said: tuple[str, ...]) -> bool:
    if said in (("no", "error"), ("no", "fault")):
        return True
    return not _GOOD.isdisjoint(said[:1]) and _DOUBT.isdisjoint(said)


def _spelling(status: object) -> str:
    return str(status)[:200].strip().lower().removesuffix(".0")
