"""The names of uploaded files: making one safe, and telling when two may be versions of one bid."""

import re
from pathlib import Path, PureWindowsPath

from alloc.api.uploads import NAMES_NO_FIRM, READABLE
from alloc.study.problems import InputError

LONGEST_NAME_BYTES = 150
NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]')
WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
VERSION_MARK = re.compile(
    r"(?i)[(\[]\d+[)\]]|(?<![a-z\d])(copy( of)?|final|revised|updated?|new|bafo|(v|rev|round|version) ?\.?\d*"
    r"|\d{4}-?\d\d-?\d\d)(?![a-z\d])"
)
"""What browsers and people add to a file's name to tell one version from another."""
BID_WORD = re.compile(r"(?i)(?<![a-z])(bid|offer|quote|quotation|tender|form|prices?)(?![a-z])")


def safe_name(name: str) -> str:
    """Return a file name for an upload that is safe on any system, or raise InputError if its type cannot be read.

    As much as possible of the uploaded name is kept, without its folders, because a bid's file name names the supplier.
    """
    last = PureWindowsPath(NOT_IN_A_NAME.sub(" ", name).replace("/", "\\").rpartition("\\")[2])
    ending = last.suffix.lower()
    if ending not in READABLE or not last.stem.strip(" .~$"):
        raise InputError(f'"{name[:80]}" is not a workbook or a CSV file. These are read: {" ".join(READABLE)}.')
    return safe_stem(last.stem) + ending


def safe_stem(name: str) -> str:
    """Return text as the name of a folder, or of a file without its ending, that is safe on any system."""
    stem = re.sub(r"[/\\]", " ", NOT_IN_A_NAME.sub(" ", name)).strip(" .~$")
    stem = stem.encode("utf-8", "replace")[:LONGEST_NAME_BYTES].decode("utf-8", "ignore")
    return f"_{stem}" if WINDOWS_DEVICE.fullmatch(stem) or not stem else stem


def may_be_one_bid(one: Path, other: Path) -> bool:
    """Return whether two files' names differ only as versions do, like "Acme.xlsx" and "bid_Acme (1).csv"."""
    return (
        len(
            {
                re.sub(r"[\W_]+", "", suggested_supplier(each) or VERSION_MARK.sub("", each.stem)).casefold()
                for each in (one, other)
            }
        )
        == 1
    )


def is_surely_one_bid(one: Path, other: Path) -> bool:
    """Return whether two files must be versions of one bid: they have the same name, and it identifies a firm.

    A generic name, such as "bid-form.xlsx", could come from two suppliers and does not count.
    """
    return one.name.casefold() == other.name.casefold() and not NAMES_NO_FIRM.fullmatch(one.stem)


def suggested_supplier(file: Path) -> str:
    """Return the firm that a file's name suggests, such as "Brandt" for bid_Brandt.xlsx; or "" if it suggests none."""
    return " ".join(BID_WORD.sub(" ", VERSION_MARK.sub(" ", file.stem)).replace("_", " ").split()).strip(" -.")
