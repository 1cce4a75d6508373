"""The common pipe steels: their specified least strengths at 20 °C, and the ways that people type them.

The figures are second-hand, as docs/methods/minimum.md says. A standard fixes no toughness, so none is given.
"""

import re
from typing import Literal, NamedTuple

from resurs.register.names import fold


class PipeSteel(NamedTuple):
    name: str
    aliases: tuple[str, ...]
    family: Literal["steel", "austenitic"]
    yield_mpa: float
    tensile_mpa: float
    gost_allowable_mpa: float | None = None  # where GOST tabulates less than its own rule gives


# A pipe that is certified to two grades, such as 316/316L, is taken as the weaker.
PIPE_STEELS = (
    PipeSteel("A106 B", ("106 B",), "steel", 240, 415),
    PipeSteel("A53 B", ("A106/A53 B", "A53/A106 B"), "steel", 240, 415),
    PipeSteel("A333 6", (), "steel", 240, 415),
    PipeSteel("API 5L B", ("L245", "API 5L BN", "API 5L BM"), "steel", 245, 415),
    PipeSteel("API 5L X42", ("L290",), "steel", 290, 415),
    PipeSteel("API 5L X46", ("L320",), "steel", 320, 435),
    PipeSteel("API 5L X52", ("L360",), "steel", 360, 460),
    PipeSteel("API 5L X56", ("L390",), "steel", 390, 490),
    PipeSteel("API 5L X60", ("L415",), "steel", 415, 520),
    PipeSteel("API 5L X65", ("L450",), "steel", 450, 535),
    PipeSteel("API 5L X70", ("L485",), "steel", 485, 570),
    PipeSteel("TP304", ("S30400",), "austenitic", 205, 515),
    PipeSteel("TP304L", ("304/304L", "304L/304", "S30403"), "austenitic", 170, 485),
    PipeSteel("TP316", ("S31600",), "austenitic", 205, 515),
    PipeSteel("TP316L", ("316/316L", "316L/316", "S31603"), "austenitic", 170, 485),
    PipeSteel("TP321", ("S32100",), "austenitic", 205, 515),
    PipeSteel("Steel 20", ("Сталь 20",), "steel", 245, 412, gost_allowable_mpa=147),
    PipeSteel("09G2S", ("09Г2С",), "steel", 265, 430),
    PipeSteel("12Kh18N10T", ("12Х18Н10Т", "12H18N10T"), "austenitic", 216, 510),
)

# These patterns see folded text: capitals without spaces, in which Cyrillic look-alikes have become Latin.
_STANDARD_AFTER = re.compile(f"({fold('по')})?({fold('ГОСТ')}|GOST|{fold('ТУ')}(?=\\d)).*")
_PUNCTUATION = re.compile(r"[\W_]")
_FILLER = re.compile(
    f"ASTM|ASME|AISI|UNS|API|GRADE|GR|TYPE|PSL[12]|SEAMLESS|SMLS|STAINLESS|STEEL|{fold('сталь')}"
)
_ASME_PREFIX = re.compile(r"^SA(?=\d)")
_AROUND_STAINLESS = re.compile(r"^(A312)?(TP|SS|SUS)?(?=3)|(?<=L)SS$|(?<=\d)SS$|(?<=\d)TP(?=3)")
_AROUND_LINE_PIPE = re.compile(r"^(?:5L)?([XL]\d+)(?:[NQM][BE]?)?$")  # with its heat treatment
_IMPACT_CATEGORY = re.compile(f"(?<={fold('09Г2С')})\\d\\d?$")
_BEFORE_RUSSIAN = re.compile(f"^({fold('ст')}|ST)(?=\\d\\d)")


def designation(grade: str) -> str:
    """What is left of a steel's name without the words around it, so that its spellings are equal.

    >>> designation("ASTM A106 Gr. B"), designation("SA-312 TP316L"), designation("Ст. 20 ГОСТ 8731-74")
    ('A106B', '316L', '20')
    """
    text = _STANDARD_AFTER.sub("", fold(grade))
    text = _PUNCTUATION.sub("", text)
    text = _FILLER.sub("", text)
    text = _ASME_PREFIX.sub("A", text)
    text = _AROUND_STAINLESS.sub("", text)
    text = _AROUND_LINE_PIPE.sub(r"\1", text)
    text = _IMPACT_CATEGORY.sub("", text)
    return _BEFORE_RUSSIAN.sub("", text)
