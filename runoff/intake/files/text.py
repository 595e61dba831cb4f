"""A text file's compression and encoding, and a first pass that vouches for its characters and its size."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from runoff.errors import InputError
from runoff.intake.files import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
# What another code page looks like when it is read as the Western one: characters that Western European
# claims data has no use for, runs of accented letters, and symbols in the middle of words.
_NOT_WESTERN = re.compile(
    r"[\u201a\u0192\u2020\u2021\u02c6\u2030\u0160\u2039\u017d\u02dc\u0161\u203a\u017e\u0178¤¦¨¬¯\u00b8¹¼¾ÐÝÞðýþ]"
    r"|[À-ÿ]{4}|[ÂÃ][^\x00-\x7fÀ-ÿ]|[£¥³¿][À-ÿ]|[a-zÀ-ÿ][£¥³¿©±¶œ\u201e][a-zÀ-ÿ](?<!œu)(?<!œi)"
)
_ADVICE = (
    "Name its encoding with --encoding (such as cp1250, cp1251, cp932 or mac-roman), or save it as UTF-8."
)


class _UndecodableError(InputError):
    pass


def open_text(path: Path, encoding: str) -> IO[str]:
    """Every kind of line ending is read as a line feed."""
    return io.TextIOWrapper(_open_bytes(path), encoding)


def settle_encoding(path: Path, declared: str, notes: list[str]) -> str:
    """The encoding that reads the whole file: as marked, as declared, UTF-8, or plainly Western European."""
    with _open_bytes(path) as stream:
        start = stream.read(1024)
    known = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    known = known or (_unmarked_utf16(start) if declared == "auto" else declared)
    try:
        for _ in _blocks(path, known or "utf-8"):
            pass
    except _UndecodableError:
        if known:
            raise
    else:
        return known or "utf-8"

    for line, block in _blocks(path, _WESTERN):
        if not block.isascii() and (odd := _NOT_WESTERN.search(block)):
            line += block.count("\n", 0, odd.start())
            raise InputError(
                f"{path.name}, line {line}: the file is not UTF-8, and its code page is ambiguous: as "
                f"Windows-1252 it would read {block[max(odd.start() - 8, 0) : odd.end() + 8]!r}. {_ADVICE} "
                f"If that reading is right, use --encoding {_WESTERN}."
            )
    notes.append(
        "The file is not UTF-8, and was read as Windows-1252. If accents look wrong, use --encoding."
    )
    return _WESTERN


def _open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        compressed = stream.read(2) == b"\x1f\x8b"
    return cast(IO[bytes], gzip.open(path)) if compressed else path.open("rb")


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 4 or min(even, odd) > len(start) / 16:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _blocks(path: Path, encoding: str) -> Iterator[tuple[int, str]]:
    """The decoded text, a block at a time, with the line on which each starts."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line, size, unfinished = 1, 0, 0
    with _open_bytes(path) as stream:
        while True:
            # No line within one block can be too long, so only those that span blocks need measuring.
            content = stream.read(limits.LINE_CHARACTERS.most)
            try:
                block = decoder.decode(content, final=not content)
            except UnicodeError as error:
                line += content[: getattr(error, "start", 0)].count(b"\n")
                raise _UndecodableError(
                    f"{path.name}, line {line} is not {encoding} text. {_ADVICE}"
                ) from None
            if "\0" in block:
                line += block.count("\n", 0, block.index("\0"))
                raise InputError(
                    f"{path.name}, line {line} has a NUL character, so the file is damaged or is not text. "
                    "Runoff reads CSV, TSV, Excel (.xlsx) and Parquet."
                )
            if not content:
                return
            size += len(content)
            ends = block.count("\n")
            unfinished += block.index("\n") if ends else len(block)
            limits.LINE_CHARACTERS.enforce(unfinished, f"{path.name}, line {line}")
            limits.FILE_BYTES.enforce(size, path.name)
            limits.ROWS.enforce(line + ends - 2, path.name)
            yield line, block
            line += ends
            if ends:
                unfinished = len(block) - block.rindex("\n") - 1
