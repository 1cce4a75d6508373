"""The design codes that the register may name, as people type them."""

import re
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator

from resurs.errors import suggestion

CodeName = Literal["B31.3", "B31.3-IX", "EN 13480", "GOST 32388"]

_B31_3 = r"(ANSI)?(ASME)?[BВ]31\.?3"
_EDITION = r"((19|20)\d\d)?"
_SPELLINGS = {
    "B31.3": _B31_3 + _EDITION,
    "B31.3-IX": _B31_3 + r"(2016)?(CHAPTER|CH\.?)?IX",  # no other edition's formula was seen
    "EN 13480": r"(BS|DIN)?EN134803?" + _EDITION,
    "GOST 32388": r"(GOSTR?|ГОСТР?)32388(2013)?",
}


def _code_name(text: object) -> str:
    spelling = re.sub(r"[\s,:/()_–-]", "", str(text).upper())
    for name, pattern in _SPELLINGS.items():
        if re.fullmatch(pattern, spelling):
            return name
    raise ValueError(f"unknown code {text!r}. {suggestion(str(text), get_args(CodeName))}")


DesignCode = Annotated[CodeName, BeforeValidator(_code_name)]
