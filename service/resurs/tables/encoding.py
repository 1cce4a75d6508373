"""Finds the encoding of a text file, from all of its bytes."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from resurs.errors import ResursError

_BLOCK_BYTES = 1 << 20
_SAMPLE_LINES = 5000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Both code pages keep their letters in the last 64 bytes. A Russian word is made of those alone,
# while an accented letter stands among plain ones.
_RUSSIAN = re.compile(rb"[\xc0-\xff]{3}|(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{2}(?![A-Za-z])|\xb9 ?[0-9]")
_WESTERN = re.compile(rb"[A-Za-z][\xe0-\xff]|[\xc0-\xff][a-z]|[A-Z]{2}[\xc0-\xdf]")
_LONE_LETTER = re.compile(rb"[\xc0-\xff]")
_USUAL_ALONE = "АВЕКМНОРСТХмг".encode("cp1251")  # look-alikes in a tag such as Т-101; metres; the year
# Read a byte at a time, Chinese, Japanese and Korean come out as signs among letters of mixed case.
_DOUBLE_BYTE_PAGES = ("gbk", "cp950", "cp932", "euc_jp", "cp949")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SIGNS = "[«»“”„‘’–—…°±·×\xa0]*"
_RUSSIAN_WORD = re.compile(
    rf"{_SIGNS}(?:[A-ZА-ЯЁ]{{0,2}}[a-zа-яё]+|[A-ZА-ЯЁ]+)?{_SIGNS}|[А-Я][а-я]{{3,}}[А-Я]+|[кмд][А-Я][а-я]?|№[а-я]*"
)
_WESTERN_WORD = re.compile(r"(?!.*[^A-Za-z]{3})(?:[^A-Za-z]|.*[A-Za-z]{2}.*|[°µØ±][A-Za-z]|N[º°])")


def find_encoding(path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, else cp1251 or cp1252; ResursError where the bytes do not tell."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 10, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50 + 1 or start.startswith(b"%PDF"):
        raise ResursError(f"{path.name} is not a table. Save it as CSV or as an Excel workbook.")
    if first_bad_line(path, "utf-8") is None:
        return "utf-8"
    return _code_page(path)


def first_bad_line(path: Path, encoding: str) -> int | None:
    """The first line that is not text in this encoding."""
    decoder = codecs.getincrementaldecoder(encoding)()
    with path.open("rb") as file:
        try:
            while block := file.read(_BLOCK_BYTES):
                decoder.decode(block)
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            left = file.tell() - len(getattr(error, "object", b"")) + getattr(error, "start", 0)
        else:
            return None
        file.seek(0)
        line, decoder = 1, codecs.getincrementaldecoder(encoding)("replace")
        while left > 0 and (block := file.read(min(left, _BLOCK_BYTES))):
            line += decoder.decode(block).count("\n")
            left -= len(block)
        return line


def _code_page(path: Path) -> str:
    lines = _lines_beyond_ascii(path)
    if any(_is_utf8(line) for line in lines):
        raise ResursError(
            f"{path.name}, line {first_bad_line(path, 'utf-8')}: this is not UTF-8, though the rest is. "
            "Mend the line, or save the whole file as UTF-8."
        )
    sample = b"\n".join(lines)
    if readings := _east_asian(lines):
        raise _in_doubt(path, readings)
    russian, western = len(_RUSSIAN.findall(sample)), len(_WESTERN.findall(sample))
    if russian > 2 * western or western > 2 * russian:
        return "cp1251" if russian > western else "cp1252"
    letters = set(b"".join(_LONE_LETTER.findall(sample)))
    if not russian and letters <= set(_USUAL_ALONE):
        return "cp1251" if letters or b"\xb9" in sample else "cp1252"
    word = next(
        word for word in re.split(rb"[\s,;|]", sample) if _LONE_LETTER.search(word) or b"\xb9" in word
    )
    raise _in_doubt(path, {page: word[:40].decode(page, "replace") for page in ("cp1251", "cp1252")})


def _in_doubt(path: Path, texts: dict[str, str]) -> ResursError:
    readings = " or ".join(f"{text!r} ({page})" for page, text in texts.items())
    return ResursError(
        f"{path.name}, line {first_bad_line(path, 'utf-8')}: the text could be {readings}. "
        "Say which with --encoding (encoding in the settings), or save the file as UTF-8."
    )


def _east_asian(lines: list[bytes]) -> dict[str, str]:
    """The first line in each double-byte code page that fits; none if the words are Russian or Western."""
    words = [word for word in _WORD.findall(b"\n".join(lines)) if not word.isascii()]
    if sum(map(_is_european, words)) >= 0.9 * len(words):
        return {}
    found = {}
    for page in _DOUBLE_BYTE_PAGES:
        with suppress(UnicodeError):  # a long line was cut anywhere, so its last byte may be half a letter
            texts = [codecs.getincrementaldecoder(page)().decode(line) for line in lines]
            found[page] = texts[0][:30]
    return found


def _is_european(word: bytes) -> bool:
    return bool(
        _RUSSIAN_WORD.fullmatch(word.decode("cp1251", "replace"))
        or _WESTERN_WORD.fullmatch(word.decode("cp1252", "replace"))
    )


def _lines_beyond_ascii(path: Path) -> list[bytes]:
    """A sample with lines from every block of the file that has some."""
    lines: list[bytes] = []
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
            if not block.isascii():
                found = [line[:2000] for line in block.splitlines() if not line.isascii()]
                lines += found[: max(_SAMPLE_LINES - len(lines), 3)]
    return lines


def _is_utf8(line: bytes) -> bool:
    """Mostly, that is: a stray byte does not make the rest of its line another encoding."""
    beyond_ascii = [letter for letter in line.decode(errors="replace") if not letter.isascii()]
    return len(beyond_ascii) > 2 * beyond_ascii.count("\ufffd")


def known_encoding(name: str) -> str:
    """The name that a user gave, or "" for none. ValueError if it is no encoding."""
    try:
        "a".encode(name or "ascii")
    except (LookupError, ValueError):
        raise ValueError(f"unknown encoding {name!r}; write one like utf-8, cp1251 or cp1252") from None
    return name
