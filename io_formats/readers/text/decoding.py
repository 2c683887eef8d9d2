"""Text files of any encoding and line ending, as bytes in an ASCII-compatible encoding."""

import codecs
import io
import re

from io_formats.readers.core.checksums import content_digest
from io_formats.readers.core.context import NotSnapshots, ReadContext

# The 32-bit marks come first, because one of them starts with a 16-bit mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WESTERN = re.compile(r"[^\x00-\x7fµ°²³·±–—‘’“”€\xa0À-ÿ]|[^\x00-\x7f]{3}")
# Memory for the text itself and for the offsets of its cells.
_MEMORY_PER_BYTE = 6
_PREVIEW_BYTES, _PREVIEW_LINES, _PREVIEW_WIDTH = 1 << 14, 30, 200


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zeros between ASCII letters."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if 0 not in head[:400]:  # as in nearly every file, where decoding it as UTF-32 is slow
        return None
    for encoding in ("utf-32-le", "utf-32-be"):
        start = head[: min(len(head), 400) // 4 * 4].decode(encoding, "replace")
        if start and "\0" not in start and "\ufffd" not in start:
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def is_text(head: bytes) -> bool:
    return bool(wide_encoding(head)) or len(_CONTROL.findall(head[:512])) <= len(head[:512]) // 50


def read_whole(context: ReadContext, file: io.FileIO) -> bytes:
    """The bytes of an open file that is parsed in memory. The context gets their digest."""
    context.require_memory(_MEMORY_PER_BYTE * file.seek(0, io.SEEK_END))
    file.seek(0)
    content = file.readall()
    context.digest = content_digest(content)
    return content


def read_text(context: ReadContext, file: io.FileIO) -> bytes:
    """The content of an open file, with lines that end in a line feed."""
    context.use_option("encoding")
    if not (data := as_lines(read_whole(context, file))) or data.isspace():
        raise NotSnapshots(context.path, "empty", may_be_damaged=True)
    return data


def first_lines(context: ReadContext) -> str:
    """The start of a file, for a preview. Empty if it is not text."""
    with context.path.open("rb") as file:
        head = file.read(_PREVIEW_BYTES)
    lines = decode(as_lines(head), context.options.encoding).splitlines() if is_text(head) else []
    return "\n".join(line[:_PREVIEW_WIDTH] for line in lines[:_PREVIEW_LINES])


def as_lines(data: bytes) -> bytes:
    """Text with UTF-16 and UTF-32 converted to UTF-8, no byte-order mark, and line feeds."""
    if encoding := wide_encoding(data):
        data = data.decode(encoding, "replace").encode("utf-8")
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data and data.count(b"\n", 0, 65536) < data.count(b"\r", 0, 65536) // 2:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    elif b"\r" in data and data.count(b"\r", 0, 4096) > data.count(b"\r\n", 0, 4097):
        data = re.sub(rb"\r(?=[-+\w])", b"\n", data)  # lines pasted from an old Mac
    return data


def decode(text: bytes, encoding: str | None) -> str:
    """A header as text. Only names and units depend on this; numbers are ASCII."""
    try:
        return text.decode("utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            return text.decode(encoding, "replace")
    western = text.decode("cp1252", "replace")
    if not _WESTERN.search(western):
        return western
    from charset_normalizer import from_bytes

    likeliest = from_bytes(text).best()
    return (
        str(likeliest) if likeliest and str(likeliest).count("\n") == text.count(b"\n") else western
    )
