"""Which characters the bytes of a text file stand for."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from obligor_workers.tables.declared.problems import Problem, quoted

UTF8 = "utf-8"
_MARKS = (
    (codecs.BOM_UTF8, UTF8),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The bytes of each script's everyday characters. Most text decodes under several code pages, but
# only under its own is nearly all of it everyday. Narrower repertoires come first, to win ties.
_EVERYDAY = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_ALPHABETS = {
    "cp1252": re.compile(r"(?<![^\0-\x7f])[À-ÿŒœŠšŽž€£¥©®°§µ·\xa0’‘“”–—…]{1,2}(?![^\0-\x7f])"),
    "cp1251": re.compile(r"(?<![A-Za-zА-яЁё])(?:[А-ЯЁ]?[а-яё]{3,}|[А-ЯЁ]{3,})(?![A-Za-zА-яЁё])"),
}
_FOREIGN_RUN = re.compile(r"[A-Za-z]*[^\0-\x7f]+[A-Za-z]*")


def codec_name(given: str) -> str:
    try:
        name = codecs.lookup(given).name
        "".encode(name)
    except (LookupError, ValueError):
        raise Problem(
            f"there is no encoding {quoted(given)}. Usual ones are utf-8, utf-16, cp1252, gb18030, "
            "cp932, cp949 and cp950."
        ) from None
    return {"utf-8-sig": UTF8, "gbk": "gb18030", "gb2312": "gb18030"}.get(name, name)


def marked_encoding(start: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 that lacks one."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", start[1:200:2]), ("utf-16-be", start[0:200:2])):
        if high_bytes.count(0) * 2 > len(high_bytes) and b"\0\0\0" not in start[:200]:
            return name
    return None


def is_wide(encoding: str) -> bool:
    """Whether line ends and quotes are other than their ASCII bytes."""
    return encoding.startswith(("utf-16", "utf-32"))


def narrowed(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError:
        raise Problem(
            f"it is not whole {encoding} text. Check `encoding`, or save it again."
        ) from None


def likeliest_encoding(lines: Sequence[bytes]) -> str:
    """For the lines of a file that are not plain ASCII."""
    words = {word for line in lines for word in re.split(rb"[,;\t]", line) if not word.isascii()}
    if 2 * sum(_decoded(word, UTF8) is not None for word in words) >= len(words):
        return UTF8
    sample = b" ".join(sorted(words))
    best = max(("cp1252", *_EVERYDAY, "cp1251"), key=lambda name: _plausibility(sample, name))
    # Text in cp1252 is never UTF-8 by chance, so the file is UTF-8 with a stray byte to report.
    return UTF8 if best == "cp1252" and re.search(rb"\xc3[\x80-\xbf]", sample) else best


def _plausibility(sample: bytes, encoding: str) -> float:
    text = _decoded(sample, encoding)
    if text is None:
        return -1
    foreign = [char for char in text if not char.isascii()]
    if encoding in _ALPHABETS:
        found = sum(map(len, _ALPHABETS[encoding].findall(text)))
        # Two accented letters with no ASCII letter beside them are rather one wide character.
        lone_pairs = re.findall(r"(?<![^ ])[À-ÿ]{2}(?![^ ])", text)
        return (found - 2 * len(lone_pairs)) / len(foreign)
    everyday = re.compile(_EVERYDAY[encoding], re.DOTALL)
    hits = (everyday.fullmatch(char.encode(encoding, "replace")) for char in foreign)
    share = sum(hit is not None for hit in hits) / len(foreign)
    # A few Chinese characters can all pass for Korean syllables, but then mostly for rare ones.
    is_odd_korean = encoding == "cp949" and 3 * sum(map(_is_rare_hangul, foreign)) > len(foreign)
    return 0.9 * share if is_odd_korean else share


def _is_rare_hangul(char: str) -> bool:
    name = unicodedata.name(char, "").removeprefix("HANGUL SYLLABLE ")
    return (
        re.search(
            r"^(GG|DD|BB|JJ)|YAE|WAE|WE$|WE[^O]|(GG|GS|N[JH]|L[GMBSTPH]|BS|S|[JCKTPH])$", name
        )
        is not None
    )


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        return None


def guess_warning(lines: Sequence[bytes], encoding: str) -> str:
    found = _FOREIGN_RUN.search(lines[0].decode(encoding, "replace"))
    return (
        f"The text is not UTF-8 and was read as {encoding}, which gives "
        f"{quoted(found[0] if found else '')}. If that is garbled, set `encoding`."
    )


def to_utf8(raw: bytes, encoding: str, first_line: int) -> bytes:
    if raw.isascii():
        return raw
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        raise Problem(
            f"the byte 0x{raw[error.start]:02X} is not {encoding} text. Set `encoding` to the "
            "file's own, such as cp1252 or gb18030, or save it as UTF-8.",
            first_line + raw.count(b"\n", 0, error.start),
        ) from None
    return raw if encoding == UTF8 else text.encode()
