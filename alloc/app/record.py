"""Writes and unpacks record.zip, from which work in the web app can be resumed.

It holds the study, the bids and any first round of them, the agency's own records, the user's corrections, and the
what-if scenarios that were saved for comparison.
"""

import io
import json
import re
import shlex
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from alloc.api.answers import edit_answers
from alloc.api.uploads import MAX_FILE_BYTES, READABLE, RECORDS, TEXT_FILES, files_in
from alloc.app.file_names import safe_name, safe_stem
from alloc.app.open_files import OpenFiles
from alloc.app.scenario import MODEL, SETTINGS, Rule, Scenario
from alloc.study.problems import InputError

ANSWERS, COMMAND, PINS = "answers.xlsx", "command.txt", "scenarios.json"
FIRST_ROUND, RECORDS_FOLDER, FORMS, PINS_FOLDER = "first round", "records", "forms.json", "pins"
MOST_UNPACKED_BYTES = 10 * MAX_FILE_BYTES


class SavedPin(NamedTuple):
    """A what-if scenario kept for comparison, as record.zip stores it, with its plan's life-cycle cost and delay.

    `inputs` is a record of its own, of the study, bids and answers that gave the plan. An earlier release saved none.
    """

    name: str
    scenario: Scenario
    lcc: float
    delay_hours: float
    inputs: bytes | None = None


class Record(NamedTuple):
    """The contents of an unpacked record.zip of saved work: its input files and its saved what-if scenarios (`pins`).

    `answers` is the path for the workbook of the user's corrections, and that file may not exist.
    """

    study: Path
    bids: list[Path]
    answers: Path
    encoding: str | None
    pins: tuple[SavedPin, ...]
    records: dict[str, Path]
    first_round: list[Path]
    forms: dict[str, dict[str, str]]
    """What was last sent from the form of each optional step."""


def command_line(open_files: OpenFiles) -> str:
    """Return the railalloc command that reproduces the web app's result.

    It is to be run in the folder to which the downloaded archive of the inputs, record.zip, is unpacked.
    """
    words = ["railalloc report", _quoted(f"study/{open_files.study.name}") if open_files.study else ""]
    words += [f"--catalog {_quoted(folder)}" for folder in _bid_folders(open_files)]
    words += [f"--answers {ANSWERS}" if open_files.answers_file.exists() else ""]
    words += [f"--encoding {open_files.encoding}" if open_files.encoding else ""]
    return " ".join(filter(None, words))


def write_record(
    path: Path, open_files: OpenFiles, pins: Sequence[SavedPin], forms: Mapping[str, Mapping[str, str]]
) -> None:
    """Write a zip file from which work can be resumed, with the input files that are read, unchanged, and no others.

    It also holds the what-if scenarios `pins`, the steps' `forms`, and the command line that repeats the result.
    """
    scenarios = [
        {"name": each.name, "scenario": vars(each.scenario), "lcc": each.lcc, "delay_hours": each.delay_hours}
        for each in pins
    ]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        _write_inputs(archive, open_files)
        for file, inside in _other_files(open_files):
            archive.write(file, inside)
        for number, pin in enumerate(pins, 1):
            if pin.inputs:
                archive.writestr(f"{PINS_FOLDER}/{number}.zip", pin.inputs)
        archive.writestr(PINS, json.dumps(scenarios, indent=1))
        archive.writestr(FORMS, json.dumps(forms, indent=1))


def inputs_as_record(open_files: OpenFiles) -> bytes:
    """Return the bytes of a record that holds only the study, the bids and the answers, as they are now."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        _write_inputs(archive, open_files)
    return stream.getvalue()


def _write_inputs(archive: zipfile.ZipFile, open_files: OpenFiles) -> None:
    """Add the study, the bids and the answers to an archive, with the command that reads them."""
    for file, inside in _inputs(open_files):
        archive.write(file, inside)
    archive.writestr(COMMAND, command_line(open_files) + "\n")


def is_record(path: Path) -> bool:
    if not path.is_file() or not zipfile.is_zipfile(path):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return COMMAND in archive.namelist() and any(name.startswith("study/") for name in archive.namelist())
    except zipfile.BadZipFile:
        return False


def unpack_record(path: Path, folder: Path) -> Record:
    """Unpack a record.zip of saved work into a new `folder`. Raise InputError if it is damaged or too large."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"{path.name} is too large when unpacked.")
            files = [_unpack(archive, name, folder) for name in archive.namelist() if _is_input(PurePosixPath(name))]
            command = archive.read(COMMAND).decode()
            pins = json.loads(archive.read(PINS)) if PINS in archive.namelist() else []
            saved_forms = json.loads(archive.read(FORMS)) if FORMS in archive.namelist() else {}
            saved_pins = tuple(_saved_pin(archive, number, each) for number, each in enumerate(pins, 1))
        (study,) = (folder / "study").iterdir()
        bids = [each for each in files if each.is_relative_to(folder / "bids")]
        flags = dict(re.findall(r" --([a-z-]+) ([\w.+-]+)(?=\s|$)", command.rpartition('"')[2]))
        _save_flags(flags, folder / ANSWERS)
        records = {kind: each for each in files for kind in RECORDS if each.parent == folder / RECORDS_FOLDER / kind}
        first_round = [each for each in files if each.is_relative_to(folder / FIRST_ROUND)]
        forms = {step: {name: str(text) for name, text in form.items()} for step, form in saved_forms.items()}
        return Record(study, bids, folder / ANSWERS, flags.get("encoding"), saved_pins, records, first_round, forms)
    except InputError:
        raise
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path.name} is damaged, or is not a record as railalloc wrote it.") from None


def _is_input(name: PurePosixPath) -> bool:
    """Return whether a member of record.zip is one of the input files, of a kind that can be read.

    Zip files written by the previous release may also hold lock files and other documents.
    """
    is_placed = name.parts[0] in ("study", "bids", FIRST_ROUND, RECORDS_FOLDER) or str(name) == ANSWERS
    return is_placed and name.suffix.lower() in READABLE and not name.name.startswith(("~$", "."))


def _unpack(archive: zipfile.ZipFile, name: str, folder: Path) -> Path:
    """Extract the file `name` from a zip archive into `folder`, and return the path written.

    Each part of the name is made safe first, so that a name such as "../x.csv" cannot lead outside `folder`.
    """
    *folders, last = PurePosixPath(name).parts
    path = folder.joinpath(*map(safe_stem, folders), safe_name(last))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(archive.read(name))
    return path


def _save_flags(flags: dict[str, str], answers: Path) -> None:
    """Migrate settings from a session saved by the previous release to the workbook of the user's corrections.

    That release stored the budget, minimum service reliability, value of time and optimisation model in record.zip, as
    the command-line `flags`. Any that are given become rows of the Settings sheet of the workbook at `answers`.
    """
    given = {name: flags.get(name.replace("_", "-")) for name in (*SETTINGS, MODEL)}
    if rows := [{"setting": name, "value": text} for name, text in given.items() if text]:
        edit_answers(answers, {"Settings": rows})


def _saved_pin(archive: zipfile.ZipFile, number: int, saved: dict[str, Any]) -> SavedPin:
    """Return the pinned scenario with this number in a record, from its `saved` entry in scenarios.json."""
    settings = {name: str(text) for name, text in saved["scenario"]["settings"].items() if name in (*SETTINGS, MODEL)}
    rules = tuple(Rule(*map(str, each)) for each in saved["scenario"]["rules"])
    member = f"{PINS_FOLDER}/{number}.zip"
    inputs = archive.read(member) if member in archive.namelist() else None
    return SavedPin(
        str(saved["name"]), Scenario(settings, rules), float(saved["lcc"]), float(saved["delay_hours"]), inputs
    )


def _quoted(path: str) -> str:
    """Quote a path for a shell.

    Every shell takes double quotes, but PowerShell and sh expand $ and ` within them, so such paths get single quotes.
    """
    return shlex.quote(path) if set(path) & set('$`"') else f'"{path}"'


def _bid_folders(open_files: OpenFiles) -> dict[str, Path]:
    """Return each bid's file, keyed by the folder that holds it in the saved archive record.zip.

    The folders are numbered to keep the bids' order, as in "bids/1". Where files share a name, each keeps its original
    folder too, as in "bids/1/Acme", since that folder names the supplier.
    """
    bids = open_files.bid_files
    uses = Counter(bid.name.casefold() for bid in bids)
    return {
        f"bids/{number}" + (f"/{bid.parent.name}" if uses[bid.name.casefold()] > 1 else ""): bid
        for number, bid in enumerate(bids, 1)
    }


def _inputs(open_files: OpenFiles) -> Iterator[tuple[Path, str]]:
    """Yield each file of the study, the bids and the answers, with its path inside record.zip."""
    if (study := open_files.study) and study.is_dir():
        yield from ((file, f"study/{study.name}/{file.name}") for file in files_in(study, TEXT_FILES))
    elif study:
        yield study, f"study/{study.name}"
    yield from ((bid, f"{folder}/{bid.name}") for folder, bid in _bid_folders(open_files).items())
    if open_files.answers_file.exists():
        yield open_files.answers_file, ANSWERS


def _other_files(open_files: OpenFiles) -> Iterator[tuple[Path, str]]:
    """Yield each first-round bid and each of the agency's own records, with its path inside record.zip."""
    for number, bid in enumerate(open_files.first_round, 1):
        yield bid, f"{FIRST_ROUND}/{number}/{bid.parent.name}/{bid.name}"
    yield from ((file, f"{RECORDS_FOLDER}/{kind}/{file.name}") for kind, file in open_files.records.items())
