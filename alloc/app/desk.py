"""The files that are being worked on, and the user's answers about them. No input is ever written to."""

import re
import shutil
from pathlib import Path, PureWindowsPath
from typing import IO

import alloc
from alloc.api.notices import READABLE, Answers, read_answers, write_answers
from alloc.study.problems import InputError

EXAMPLE = Path(__file__).with_name("metro.xlsx")
MOST_BIDS = 200
KEYS = {"Headings": ("file", "heading"), "Adjustments": ("offer", "column")}
"""A later answer replaces one with the same cells in these columns."""


class Desk:
    def __init__(self, folder: Path, study: Path | None, bids: list[Path], encoding: str | None) -> None:
        """`folder` is temporary. The answers on a study from disk are kept beside it, and taken up again."""
        self.folder, self.study, self.bids, self.encoding = folder, study, bids, encoding
        self.is_on_disk, self._uploads = study is not None, 0
        own = study.resolve() if study else None
        self.answers_file = own.with_name(f"{own.stem} answers.xlsx") if own else folder / "answers.xlsx"
        self.answers: Answers = read_answers(self.answers_file)

    @property
    def paths(self) -> list[Path]:
        return [self.study, *self.bids] if self.study else []

    @property
    def answered(self) -> Path | None:
        return self.answers_file if any(self.answers.values()) else None

    def stamp(self) -> list[tuple[Path, int, int]]:
        """It changes when a file is saved. While Excel is replacing one, this raises OSError."""
        files = (file for path in self.paths for file in (sorted(path.iterdir()) if path.is_dir() else [path]))
        return [(file, file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.name[0] not in "~."]

    def start_from(self, kind: str) -> None:
        path = self._new_path("metro.xlsx" if kind == "example" else "study.xlsx")
        self._take_study(Path(shutil.copy(EXAMPLE, path)) if kind == "example" else alloc.init(path))
        self.bids, self.answers = [], {name: [] for name in self.answers}

    def upload_study(self, name: str, content: IO[bytes]) -> None:
        self._take_study(self._stored(name, content))

    def upload_bid(self, name: str, content: IO[bytes]) -> None:
        """It replaces any bid of the same name."""
        if len(self.bids) >= MOST_BIDS:
            raise InputError(f"There are {MOST_BIDS} bids already. Remove some, or put them in one zip file.")
        path = self._stored(name, content)
        self.bids = [*(bid for bid in self.bids if bid.name.casefold() != path.name.casefold()), path]

    def answer(self, sheet: str, row: dict[str, str]) -> None:
        others = [each for each in self.answers[sheet] if any(each.get(key) != row.get(key) for key in KEYS[sheet])]
        self._keep(self.answers | {sheet: [*others, row]})

    def take_back(self, sheet: str, number: int) -> None:
        self._keep(self.answers | {sheet: [row for at, row in enumerate(self.answers[sheet]) if at != number]})

    def _keep(self, answers: Answers) -> None:
        write_answers(self.answers_file, answers)
        self.answers = answers

    def _take_study(self, path: Path) -> None:
        """The answers go with the bids, so they stay."""
        self.study, self.is_on_disk, self.answers_file = path, False, self.folder / "answers.xlsx"
        self._keep(self.answers)

    def _stored(self, name: str, content: IO[bytes]) -> Path:
        """Only the last part of the name is kept, because it is the supplier's."""
        own = PureWindowsPath(re.sub(r'[\x00-\x1f<>:"|?*]', " ", name).replace("/", "\\").rpartition("\\")[2])
        stem, ending = (
            own.stem.strip(" .~$").encode("utf-8", "replace")[:150].decode("utf-8", "ignore"),
            own.suffix.lower(),
        )
        if ending not in READABLE or not stem:
            raise InputError(f'"{name[:80]}" is not a workbook or a CSV file. These are read: {" ".join(READABLE)}.')
        is_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem)
        path = self._new_path(f"{'_' if is_device else ''}{stem}{ending}")
        with path.open("wb") as stream:
            shutil.copyfileobj(content, stream)
        return path

    def _new_path(self, name: str) -> Path:
        self._uploads += 1
        (self.folder / str(self._uploads)).mkdir()
        return self.folder / str(self._uploads) / name
