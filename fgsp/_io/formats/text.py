"""From a file's bytes to its text, whatever saved it."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from fgsp._io.formats.packed import unpacked
from fgsp._io.parsing.notices import notice, quoted
from fgsp._model.errors import InputError, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = r"A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽž"
_SIGNS = r"\xa0°²³µºª€£.±·–—‘’“”…"


def clean(text: str) -> str:
    """Text without the differences that nobody can see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\xa0\u202f]", " ", text)).strip().strip("\u200b\ufeff")
    return text.replace("\r\n", "\n").strip("\x00").strip()


def read_bytes(path: Path, limit_mb: int) -> bytes:
    limit = limit_mb * 2**20
    try:
        with path.open("rb") as file:
            data = b"" if (size := os.fstat(file.fileno()).st_size) > limit else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.{_near(path)}") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder; give the name of a file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is over the limit of {limit_mb} MB.")
    if not data.strip():
        raise InputError(f"{path}: the file is empty.")
    return data


def _near(path: Path) -> str:
    hint = suggest(path.name, [other.name for other in path.parent.glob("*")])
    return f" {hint}" if hint.startswith("Did") else ""


def read_text(path: Path, limit_mb: int) -> str:
    data = unpacked(path, read_bytes(path, limit_mb), limit_mb)
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(wide or "utf-8-sig").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if wide:
            raise InputError(f"{path}: the file is damaged: it starts as {wide}, then is not.") from None
        return _from_code_page(path, data.removeprefix(codecs.BOM_UTF8), error.start)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def _from_code_page(path: Path, data: bytes, first_odd_byte: int) -> str:
    """Nothing in a file names its code page, so take the only one in which it reads as words."""
    if chosen := os.environ.get("FGSP_ENCODING"):
        try:
            return data.decode(chosen)
        except (LookupError, ValueError):
            raise InputError(f"{path}: cannot be read as FGSP_ENCODING says, '{chosen}'.") from None
    number = data.count(b"\n", 0, first_odd_byte)
    readings = {}
    for page, is_plausible in _CODE_PAGES.items():
        if (text := _decoded(data, page)) and is_plausible(text):
            readings[page] = text
            if page in ("cp1252", "cp1251"):  # their words seldom arise by chance, as Chinese does
                break
    if len(readings) != 1:
        raise InputError(
            f"{path}, line {number + 1}: the text is not UTF-8, and its code page cannot be told. Save it "
            f"as UTF-8, or set FGSP_ENCODING to the code page ({', '.join(readings or _CODE_PAGES)}, ...)."
        )
    [(page, text)] = readings.items()
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w*", text)
    sample = quoted(word and word[0])
    notice(f"{path} is not UTF-8; read as {page}, as in {sample}. If that is wrong, set FGSP_ENCODING.")
    return text


def _decoded(data: bytes, page: str) -> str | None:
    try:
        if page != "cp1252":
            return data.decode(page)
        # Byte by byte, since a file edited on two systems holds UTF-8 as well.
        mixed = data.decode("utf-8", "surrogateescape")
        return re.sub(
            "[\udc80-\udcff]+", lambda m: m[0].encode("ascii", "surrogateescape").decode(page), mixed
        )
    except UnicodeDecodeError:
        return None


def _is_western(text: str) -> bool:
    foreign = rf"[^\x00-\x7f{_WESTERN}{_SIGNS}]"
    accents_alone = r"[À-ÿ]{4}|(?<![A-Za-z\x80-\xff])[\xa1-\xff]{2,}(?![A-Za-z\x80-\xff])"
    return not re.search(rf"{foreign}|{accents_alone}|[²³][a-z]|[a-z]£", text)


def _is_cyrillic(text: str) -> bool:
    words = re.findall(r"[A-Za-z]?[^\x00-\x7f\xa0№«»–—°]+[A-Za-z]?", text)
    return len("".join(words)) > 2 and all(re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+", word) for word in words)


def _is_japanese(text: str) -> bool:
    return bool(re.search("[ぁ-ヶ]", text)) and not re.search("[｡-ﾟ]", text)


def _is_hangul(text: str | None) -> bool:
    return text is not None and not re.search(r"[^\x00-\x7f가-힣]", text)


def _is_chinese(text: str) -> bool:
    """Any Korean text is also a string of Chinese characters, but not the other way round."""
    common = not re.search(r"[^\x00-\x7f一-鿿　-〕！-～]", text) and _decoded(text.encode("gbk"), "gb2312")
    return bool(common) and not _is_hangul(_decoded(text.encode("gbk"), "euc-kr"))


def _is_korean(text: str) -> bool:
    enough = len(set(re.findall("[가-힣]", text))) >= 6
    return enough and _is_hangul(_decoded(text.encode("cp949"), "euc-kr"))


_CODE_PAGES: dict[str, Callable[[str], bool]] = {
    "cp1252": _is_western,
    "cp1251": _is_cyrillic,
    "cp932": _is_japanese,
    "gbk": _is_chinese,
    "cp949": _is_korean,
}
