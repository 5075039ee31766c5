"""Tracks the study, the bids and the workbook of the user's corrections that are open in the web app.

No study or bid is ever written to.
"""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import alloc
from alloc.api.answers import AnswerRow, NewRows, answers_beside, edit_answers, read_answers
from alloc.api.uploads import readable_files
from alloc.study.types import Study

EXAMPLE = Path(__file__).with_name("metro.xlsx")


class Files(NamedTuple):
    """The paths from which a study is read. `answers` is the workbook of the user's corrections, or None if unsaved."""

    study: Path
    bids: list[Path]
    answers: Path | None
    encoding: str | None


class OpenFiles:
    """The files open in the web app: the study, the bids and the workbook of the user's corrections.

    `is_on_disk` says that the study is the user's own file, and not an upload or an example.
    """

    def __init__(self, folder: Path, study: Path | None, bids: list[Path], encoding: str | None) -> None:
        """Open the given files, with `folder` as the temporary place for uploads and downloads.

        If a `study` is given, the user's corrections are kept in a workbook beside it, which is read if it exists.
        If that folder cannot be written, they are kept in a temporary copy.
        """
        self.folder, self.study, self.bids, self.encoding = folder, study, bids, encoding
        self.is_on_disk, self._folders = study is not None, 0
        self.answers_file = answers_beside(study) if study else folder / "answers.xlsx"
        if study and _is_read_only(self.answers_file.parent):
            self._keep_answers_apart()
        self.answers = read_answers(self.answers_file)
        """The rows of the workbook of answers, as it was last read."""
        self.records: dict[str, Path] = {}
        """The agency's own records that have been dropped, such as its work orders, by their kind."""
        self.first_round: list[Path] = []
        """Copies of the bids as they were before a later round came."""

    @property
    def files(self) -> Files | None:
        """The paths of the open study, bids and corrections, with their text encoding; or None if no study is open."""
        answers = self.answers_file if self.answers_file.exists() else None
        return Files(self.study, self.bids, answers, self.encoding) if self.study else None

    @property
    def are_answers_kept(self) -> bool:
        """Whether the answers are saved beside the study, and not in a file that is deleted when railalloc ends."""
        return not self.answers_file.is_relative_to(self.folder)

    @property
    def bid_files(self) -> list[Path]:
        """The bids, with each folder replaced by the files in it that are read."""
        return readable_files(self.bids)

    def stamp(self) -> list[tuple[Path, int, int]]:
        """Return the path, time of last change and size of each open file, so that a save can be noticed.

        Hidden files and Excel's working files in a folder are left out.
        """
        stamps = []
        for path in filter(None, (self.study, *self.bids, self.answers_file)):
            with suppress(OSError):
                files = [each for each in path.iterdir() if each.name[0] not in "~."] if path.is_dir() else [path]
                stamps += [(file, file.stat().st_mtime_ns, file.stat().st_size) for file in sorted(files)]
        return stamps

    def count_own_offers(self, study: Study) -> int:
        """Return how many of the offers come from the study's own Catalog, and not from a bid."""
        files = {Path(file).name for file in study.files if self.study in (Path(file), Path(file).parent)}
        return sum(offer.origin.file in files for offer in study.offers)

    def clear(self) -> None:
        """Forget the open study, the bids and the user's corrections. Nothing on the user's disk is removed."""
        self.study, self.bids, self.is_on_disk = None, [], False
        self.answers_file, self.answers = self.new_path("answers.xlsx"), []
        self.records, self.first_round = {}, []

    def keep_first_round(self) -> None:
        """Keep a copy of each bid as it is now, to compare later bids with."""
        self.first_round = []
        for bid in self.bid_files:
            copy = self.new_path(bid.parent.name) / bid.name  # the folder's name may be that of the supplier
            copy.parent.mkdir(exist_ok=True)
            self.first_round.append(Path(shutil.copyfile(bid, copy)))

    def open_example(self) -> None:
        self.study = Path(shutil.copy(EXAMPLE, self.new_path(EXAMPLE.name)))

    def open_starter(self) -> None:
        self.study = alloc.init(self.new_path("study.xlsx"))

    def replace_study(self, upload: Path) -> None:
        """Switch to an uploaded study, keeping the open bids and the user's corrections.

        Corrections that were kept beside a study on the user's disk are copied to a temporary file, which is used from
        then on.
        """
        if self.are_answers_kept:
            self._keep_answers_apart()
        self.study, self.is_on_disk = upload, False

    def _keep_answers_apart(self) -> None:
        """Go on with a temporary copy of the answers, in place of the workbook beside the study."""
        kept, self.answers_file = self.answers_file, self.new_path("answers.xlsx")
        if kept.exists():
            shutil.copyfile(kept, self.answers_file)

    def replace_bid(self, old: Path, *new: Path) -> None:
        """Replace the file `old` in the list of open bids with the `new` files, of which there may be none.

        If `old` was opened as part of a folder, each folder in the list is first replaced by its files.
        """
        bids = self.bids if old in self.bids else self.bid_files
        if old in bids:
            place = bids.index(old)
            self.bids = [*bids[:place], *new, *bids[place + 1 :]]

    def add_answers_from(self, upload: Path) -> None:
        """Merge an uploaded workbook of corrections into the open one, replacing older rows on the same subjects."""
        if not self.answers_file.exists():
            shutil.copyfile(upload, self.answers_file)
            return
        added: dict[str, list[dict[str, str]]] = {}
        for row in read_answers(upload):
            if not row.number:
                raise alloc.InputError(
                    f"The {row.table} in {upload.name} cannot be joined to other answers. Start again."
                )
            added.setdefault(row.table, []).append(row.cells)
        self.edit(added)

    def edit(self, added: NewRows, is_removed: Callable[[AnswerRow], bool] = lambda _: False) -> None:
        """Save the user's workbook of corrections with the `added` rows, and without those matching `is_removed`."""
        edit_answers(self.answers_file, added, is_removed)

    def new_path(self, name: str) -> Path:
        """Return a path for a file called `name`, in a new temporary folder of its own."""
        self._folders += 1
        folder = self.folder / str(self._folders)
        folder.mkdir()
        return folder / name


def _is_read_only(folder: Path) -> bool:
    """Return whether no file can be made in a folder. On Windows only an attempt can tell."""
    trial = folder / f".railalloc-{os.getpid()}~"
    try:
        trial.touch()
        trial.unlink()
    except OSError:
        return True
    return False
