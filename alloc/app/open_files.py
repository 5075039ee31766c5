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
"""The columns that identify an answer, by sheet. A later answer replaces one with the same cells in those columns."""
NAME_OF_ANSWERS = re.compile(r"(?i)(.*\.)?answers\.xlsx")
NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]')
WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class OpenFiles:
    """The study and the bids that are open in the workbench, with the user's answers about them.

    The answers are rows of Headings, Adjustments and Constraints, kept in a workbook of their own. `is_on_disk` says
    that the study is the user's own file, and not an upload or an example.
    """

    def __init__(self, folder: Path, study: Path | None, bids: list[Path], encoding: str | None) -> None:
        """Open the given files, with `folder` as the temporary place for uploads and downloads.

        The answers on a study from disk are kept beside that study, and any that are there already are read.
        """
        self.folder, self.study, self.bids, self.encoding = folder, study, bids, encoding
        self.is_on_disk = study is not None
        self.answers_file = answers_beside(study) if study else folder / "answers.xlsx"
        self.answers: Answers = read_answers(self.answers_file)
        self._folders = 0

    @property
    def paths(self) -> list[Path]:
        """Return the paths of the study and the bids, or an empty list if no study is open."""
        return [self.study, *self.bids] if self.study else []

    def stamp(self) -> list[tuple[Path, int, int]]:
        """Return the path, time of last change and size of each open file, so that a save can be noticed.

        Hidden files and Excel's working files in a folder are left out.
        """
        stamps = []
        for path in (*self.paths, self.answers_file):
            with suppress(OSError):
                files = [each for each in path.iterdir() if each.name[0] not in "~."] if path.is_dir() else [path]
                stamps += [(file, file.stat().st_mtime_ns, file.stat().st_size) for file in sorted(files)]
        return stamps

    def count_own_offers(self, study: Study) -> int:
        """Return how many of the offers come from the study's own Catalog, and not from a bid."""
        files = {Path(file).name for file in study.files if self.study in (Path(file), Path(file).parent)}
        return sum(offer.origin.file in files for offer in study.offers)

    def clear(self) -> None:
        """Forget the study, the bids and the answers. Nothing on the user's disk is removed."""
        self.study, self.bids, self.is_on_disk = None, [], False
        self.answers_file, self.answers = self.new_path("answers.xlsx"), no_answers()

    def open_example(self) -> None:
        self.study = Path(shutil.copy(EXAMPLE, self.new_path(EXAMPLE.name)))

    def open_starter(self) -> None:
        self.study = alloc.init(self.new_path("study.xlsx"))

    def upload_study(self, name: str, content: IO[bytes]) -> None:
        """Replace the study with an uploaded one. The bids stay, and so do the answers, which are about the bids."""
        self.study = self._store_upload(name, content)
        if self.is_on_disk:
            self.is_on_disk, self.answers_file = False, self.new_path("answers.xlsx")
            self._save_answers(self.answers)

    def upload_bid(self, name: str, content: IO[bytes]) -> None:
        """Add an uploaded bid, in place of any bid with the same file name."""
        if len(self.bids) >= MOST_BIDS:
            raise InputError(f"There are {MOST_BIDS} bids already. Remove some, or put them in one zip file.")
        path = self._store_upload(name, content)
        for folder in filter(Path.is_dir, self.bids):
            if any(_has_same_name(file, path) for file in folder.iterdir()):  # the old offers would still compete
                raise InputError(f"{path.name} is in the folder {folder.name} already. Save the new one over it there.")
        bids = [path if _has_same_name(bid, path) else bid for bid in self.bids]
        self.bids = list(dict.fromkeys([*bids, path]))

    def upload_answers(self, name: str, content: IO[bytes]) -> None:
        """Add the answers in an uploaded workbook, such as the one in record.zip, to those given so far.

        An uploaded answer replaces an earlier one on the same point.
        """
        for sheet, rows in read_answers(self._store_upload(name, content)).items():
            self.answer(sheet, *rows)

    def answer(self, sheet: str, *rows: dict[str, str]) -> None:
        """Add rows to one sheet of the answers, in place of any earlier rows on the same points, and save them."""
        by_point = {tuple(map(row.get, ANSWER_KEY_COLUMNS[sheet])): row for row in (*self.answers[sheet], *rows)}
        self._save_answers(self.answers | {sheet: list(by_point.values())})

    def take_back(self, sheet: str, is_chosen: Callable[[object], bool]) -> None:
        """Remove the rows for which `is_chosen` is true from one sheet of the answers, and save the rest."""
        self._save_answers(self.answers | {sheet: [row for row in self.answers[sheet] if not is_chosen(row)]})

    def read_answers_again(self) -> None:
        """Read the answers from their file again, since the user may have edited that file in Excel."""
        self.answers = read_answers(self.answers_file)

    def new_path(self, name: str) -> Path:
        """Return a path for a file called `name`, in a new temporary folder of its own."""
        self._folders += 1
        folder = self.folder / str(self._folders)
        folder.mkdir()
        return folder / name

    def _save_answers(self, answers: Answers) -> None:
        """Write the answers to their file, or raise InputError if they could not be read back."""
        read_answers(self.answers_file)  # raises InputError if the file has gained a sheet that saving would lose
        write_answers(trial := self.folder / "trial.xlsx", answers)
        try:
            read_answers(trial)
        except InputError as error:  # an answer such as #REF!, once saved, could not even be taken back
            raise InputError(f"That answer cannot be kept: {error.problems[0].message}") from None
        write_answers(self.answers_file, answers)
        self.answers = answers

    def _store_upload(self, name: str, content: IO[bytes]) -> Path:
        """Save an upload as a temporary file, and return its path."""
        path = self.new_path(_safe_name(name))
        with path.open("wb") as stream:
            shutil.copyfileobj(content, stream)
        return path


def _has_same_name(one: Path, other: Path) -> bool:
    return one.name.casefold() == other.name.casefold()


def _safe_name(name: str) -> str:
    """Return a file name for an upload that is safe on any system, or raise InputError if its type cannot be read.

    As much as possible of the uploaded name is kept, without its folders, because a bid's file name names the supplier.
    """
    last = PureWindowsPath(NOT_IN_A_NAME.sub(" ", name).replace("/", "\\").rpartition("\\")[2])
    stem = last.stem.strip(" .~$").encode("utf-8", "replace")[:LONGEST_NAME_BYTES].decode("utf-8", "ignore")
    ending = last.suffix.lower()
    if ending not in READABLE or not stem:
        raise InputError(f'"{name[:80]}" is not a workbook or a CSV file. These are read: {" ".join(READABLE)}.')
    return f"_{stem}{ending}" if WINDOWS_DEVICE.fullmatch(stem) else f"{stem}{ending}"
