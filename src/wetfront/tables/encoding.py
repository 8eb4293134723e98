"""Users' files as bytes and as text."""

import codecs
from pathlib import Path

import charset_normalizer

from wetfront.support.errors import InputError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk"]


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be a file's name; check the path") from None
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB; split or thin it")
    return content


def _encoding(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Rows of digits say nothing about a code page, so show the detector only the others.
        sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:20_000]
        matches = charset_normalizer.from_bytes(sample, cp_isolation=CODE_PAGES)
        best = matches.best()
        # A lone µ or ° is too little to go on, and far more often Western than anything else.
        if best is None or sum(byte > 127 for byte in sample) < len(sample) / 4:
            return "cp1252"
        return best.encoding
    return "utf-8"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, with every line ending as \\n, and its encoding."""
    chosen = encoding or _encoding(content)
    try:
        text = content.decode(chosen, errors="replace" if chosen == "cp1252" else "strict")
        text.encode()  # utf-7 and the like let half characters through
    except UnicodeError:
        raise InputError(f"the file is not valid {chosen}; save it as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8 or cp1250") from None
    if "\0" in text:
        raise InputError("the file is not text; save it as UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), chosen
