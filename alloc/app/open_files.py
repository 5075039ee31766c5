"""The files that are being worked on, and the user's answers about them. No input is ever written to."""

import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import IO

import alloc
from alloc.api.answers import Answers, answers_beside, no_answers, read_answers, write_answers
from alloc.api.notices import READABLE
from alloc.study.problems import InputError
from alloc.study.types import Study

EXAMPLE = Path(__file__).with_name("metro.xlsx")
MOST_BIDS = 200
LONGEST_NAME_BYTES = 150
ANSWER_KEY_COLUMNS = {
    "Headings": ("file", "heading"),
    "Adjustments": ("offer", "column"),
    "Constraints": ("rule", "subject", "other"),
}
"""A later answer replaces one with the same cells in these columns."""
NAME_OF_ANSWERS = re.compile(r"(?i)(.*\.)?answers\.xlsx")
NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]')
WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class OpenFiles:
    def __init__(self, folder: Path, study: Path | None, bids: list[Path], encoding: str | None) -> None:
        """`folder` is temporary. The answers on a study from disk are kept beside it, and taken up again."""
        self.folder, self.study, self.bids, self.encoding = folder, study, bids, encoding
        self.is_on_disk = study is not None
        self.answers_file = answers_beside(study) if study else folder / "answers.xlsx"
        self.answers: Answers = read_answers(self.answers_file)
        self._folders = 0

    @property
    def paths(self) -> list[Path]:
        return [self.study, *self.bids] if self.study else []

    def stamp(self) -> list[tuple[Path, int, int]]:
        """It changes when a file is saved, added or removed. Excel's own working files are left out."""
        stamps = []
        for path in (*self.paths, self.answers_file):
            with suppress(OSError):
                files = [each for each in path.iterdir() if each.name[0] not in "~."] if path.is_dir() else [path]
                stamps += [(file, file.stat().st_mtime_ns, file.stat().st_size) for file in sorted(files)]
        return stamps

    def count_own_offers(self, study: Study) -> int:
        """How many stand in the study's own Catalog, and not in a bid."""
        files = {Path(file).name for file in study.files if self.study in (Path(file), Path(file).parent)}
        return sum(offer.origin.file in files for offer in study.offers)

    def clear(self) -> None:
        """Nothing on the user's disk is removed."""
        self.study, self.bids, self.is_on_disk = None, [], False
        self.answers_file, self.answers = self.new_path("answers.xlsx"), no_answers()

    def open_example(self) -> None:
        self.study = Path(shutil.copy(EXAMPLE, self.new_path(EXAMPLE.name)))

    def open_starter(self) -> None:
        self.study = alloc.init(self.new_path("study.xlsx"))

    def upload_study(self, name: str, content: IO[bytes]) -> None:
        """The answers go with the bids, so they stay."""
        self.study = self._store_upload(name, content)
        if self.is_on_disk:
            self.is_on_disk, self.answers_file = False, self.new_path("answers.xlsx")
            self._save_answers(self.answers)

    def upload_bid(self, name: str, content: IO[bytes]) -> None:
        """It takes the place of any bid of the same name."""
        if len(self.bids) >= MOST_BIDS:
            raise InputError(f"There are {MOST_BIDS} bids already. Remove some, or put them in one zip file.")
        path = self._store_upload(name, content)
        for folder in filter(Path.is_dir, self.bids):
            if any(_has_same_name(file, path) for file in folder.iterdir()):  # the old offers would still compete
                raise InputError(f"{path.name} is in the folder {folder.name} already. Save the new one over it there.")
        bids = [path if _has_same_name(bid, path) else bid for bid in self.bids]
        self.bids = list(dict.fromkeys([*bids, path]))

    def upload_answers(self, name: str, content: IO[bytes]) -> None:
        """From a record. They are added to those given so far, and replace any on the same point."""
        for sheet, rows in read_answers(self._store_upload(name, content)).items():
            self.answer(sheet, *rows)

    def answer(self, sheet: str, *rows: dict[str, str]) -> None:
        by_point = {tuple(map(row.get, ANSWER_KEY_COLUMNS[sheet])): row for row in (*self.answers[sheet], *rows)}
        self._save_answers(self.answers | {sheet: list(by_point.values())})

    def take_back(self, sheet: str, is_chosen: Callable[[object], bool]) -> None:
        self._save_answers(self.answers | {sheet: [row for row in self.answers[sheet] if not is_chosen(row)]})

    def read_answers_again(self) -> None:
        """They may have been edited in Excel."""
        self.answers = read_answers(self.answers_file)

    def new_path(self, name: str) -> Path:
        """In a temporary folder of its own."""
        self._folders += 1
        folder = self.folder / str(self._folders)
        folder.mkdir()
        return folder / name

    def _save_answers(self, answers: Answers) -> None:
        read_answers(self.answers_file)  # it refuses a file that now holds something else too
        write_answers(trial := self.folder / "trial.xlsx", answers)
        try:
            read_answers(trial)
        except InputError as error:  # such as #REF!. Once saved, it could not even be taken back
            raise InputError(f"That answer cannot be kept: {error.problems[0].message}") from None
        write_answers(self.answers_file, answers)
        self.answers = answers

    def _store_upload(self, name: str, content: IO[bytes]) -> Path:
        path = self.new_path(_safe_name(name))
        with path.open("wb") as stream:
            shutil.copyfileobj(content, stream)
        return path


def _has_same_name(one: Path, other: Path) -> bool:
    return one.name.casefold() == other.name.casefold()


def _safe_name(name: str) -> str:
    """The last part of an upload's name is kept, because it names the supplier."""
    last = PureWindowsPath(NOT_IN_A_NAME.sub(" ", name).replace("/", "\\").rpartition("\\")[2])
    stem = last.stem.strip(" .~$").encode("utf-8", "replace")[:LONGEST_NAME_BYTES].decode("utf-8", "ignore")
    ending = last.suffix.lower()
    if ending not in READABLE or not stem:
        raise InputError(f'"{name[:80]}" is not a workbook or a CSV file. These are read: {" ".join(READABLE)}.')
    return f"_{stem}{ending}" if WINDOWS_DEVICE.fullmatch(stem) else f"{stem}{ending}"
