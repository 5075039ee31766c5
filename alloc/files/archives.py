"""Recovers the names of a zip archive's members, which many programs write without saying in which encoding."""

import struct
import unicodedata
from contextlib import suppress
from zipfile import ZipInfo

IS_UTF_8 = 0x800
UNICODE_PATH = 0x7075
"""The id of the extra field in which WinZip, WinRAR and Info-ZIP keep a member's name as UTF-8."""


def member_name(member: ZipInfo, encoding: str | None) -> tuple[str, bool]:
    """Return the name of a file in a zip archive, and whether the name's text encoding had to be guessed.

    `encoding` is the one that the user specified, if any. It is tried if the name is not valid UTF-8.
    """
    name = member.orig_filename
    if member.flag_bits & IS_UTF_8 or name.isascii():
        return _tidied(name), False
    with suppress(UnicodeDecodeError):
        return _tidied((_unicode_path(member.extra) or name.encode("cp437")).decode()), False
    with suppress(UnicodeDecodeError, LookupError):
        if encoding:
            return _tidied(name.encode("cp437").decode(encoding)), False
    return _tidied(name), True


def _tidied(name: str) -> str:
    """Return a file name from an archive with forward slashes, and in Unicode's composed form (NFC).

    macOS stores a letter and its accent as two characters, which this form joins into one.
    """
    return unicodedata.normalize("NFC", name).replace("\\", "/")


def _unicode_path(extra: bytes) -> bytes:
    """Return the UTF-8 file name in the "extra fields" of a zip entry's header, or b"" if there is none."""
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        if kind == UNICODE_PATH:
            return extra[9 : 4 + size]  # after a version and a checksum
        extra = extra[4 + size :]
    return b""
