"""Bytes as text: the one place that unpacks, decodes and settles line ends."""

import codecs
import re
import zlib

from thermobase.errors import Invalid
from thermobase.limits import DEFAULT_LIMITS, Limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC_PAGES = ["cp1251", "cp866", "koi8_r"]
_COMMON_CHINESE = re.compile(rb"[\xa1\xa3\xa6\xb0-\xd7][\xa1-\xfe]")
_MIXED = "cp1252 amid UTF-8"  # as a few characters that were pasted from another file leave it
_STRAY = re.compile("[\udc80-\udcff]")
_HIGH_WORD = re.compile(rb"[\x80-\xff]{3,}")


def decode(data: bytes, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None) -> str:
    """The text of a file, which may be gzipped, with LF line ends and no byte-order mark."""
    data = unpack(data, limits)
    chosen = encoding or detect_encoding(data)
    try:
        text = _mixed(data) if chosen == _MIXED else data.decode(chosen)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise Invalid(f"Line {line}: the file is cut off or is not {chosen} text.", line=line) from None
    except (LookupError, ValueError):
        raise Invalid(f"{chosen[:40]!r} is not the name of a text encoding.") from None
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise Invalid(f"Line {line}: this is not a text file; it holds a NUL byte.", line=line)
    return text


def unpack(data: bytes, limits: Limits = DEFAULT_LIMITS) -> bytes:
    """The content of a gzip file, or the data itself if it is not one."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    parts: list[bytes] = []
    size = 0
    while data.startswith(b"\x1f\x8b"):
        stream = zlib.decompressobj(wbits=31)
        while not stream.eof:
            try:
                parts.append(stream.decompress(data, 2**20))
            except zlib.error as error:
                raise Invalid(f"The gzip file is damaged: {error}.") from None
            data = stream.unconsumed_tail
            if not (parts[-1] or data or stream.eof):
                raise Invalid("The gzip file is cut off.")
            size += len(parts[-1])
            limits.check("max_unpacked_bytes", size, "bytes once unpacked")
        data = stream.unused_data
        limits.check("max_rows", len(parts), "parts in a gzip file")
    return b"".join(parts)


def is_workbook(data: bytes, limits: Limits = DEFAULT_LIMITS) -> bool:
    """Whether the data, which may be gzipped, are a zip archive as xlsx and ods are, or an old xls file."""
    return unpack(data, limits).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def detect_encoding(data: bytes) -> str:
    """The encoding of unpacked text. A name that starts with `utf` is sure, and any other is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        sample = data[: 2**20].decode("utf-8", "surrogateescape")
        if len(re.findall("[\x80-\ud7ff]", sample)) > 2 * len(_STRAY.findall(sample)) > 0:
            return _MIXED
        page = _code_page(data)
        return "latin-1" if page == "cp1251" and b"\x98" in data else page  # the one byte that it lacks
    return "utf-8"


def _mixed(data: bytes) -> str:
    def western(stray: re.Match[str]) -> str:
        return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")

    return _STRAY.sub(western, data.decode("utf-8", "surrogateescape"))


def _is_chinese(data: bytes, words: bytes) -> bool:
    """Whether the words are pairs of bytes from the common characters and the punctuation of GB 2312.

    Russian has words of odd length too, and its capitals, which start in the same rows, never have a byte
    from A1 to BF but for Ё.
    """
    pairs = [word[at : at + 2] for word in words.split(b" ") for at in range(0, len(word), 2)]
    common = sum(map(bool, map(_COMMON_CHINESE.fullmatch, pairs)))
    if common < 0.9 * len(pairs) or not re.search(rb"[\xa1\xa2\xa4-\xa7\xa9-\xb2\xb4-\xb7\xb9-\xbf]", words):
        return False
    try:
        data.decode("gb18030")
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """Cyrillic shows as whole words of high bytes; Western text has them one or two at a time."""
    words = b" ".join(_HIGH_WORD.findall(data[: 2**20])[:2000])
    if not words:
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    if _is_chinese(data, words):
        return "gb18030"
    if len(words) < 200:  # too little for statistics: CP866 has no letters where CP1251 has most of its own
        dos = sum(0x80 <= byte <= 0xAF for byte in words)
        windows = sum(0xC0 <= byte <= 0xDF or byte > 0xF1 for byte in words)
        return "cp866" if dos > windows else "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CYRILLIC_PAGES).best()
    return best.encoding if best else "latin-1"
