"""Takes in the files that are dropped on the page, and asks the user before one displaces another."""

import shutil
from pathlib import Path
from typing import IO, NamedTuple

from alloc.api.uploads import ANSWERS, BID, RECORDS, STUDY, recognised_kind
from alloc.app.file_names import is_surely_one_bid, may_be_one_bid, safe_name, safe_stem
from alloc.app.open_files import OpenFiles
from alloc.study.problems import InputError

MOST_BIDS = 200


class Clash(NamedTuple):
    """An uploaded study or bid, `new`, that may be a new version of the open file `old`, for the user to decide.

    `has_replaced` is true if `new` is already in use in place of `old`.
    """

    kind: str
    new: Path
    old: Path
    has_replaced: bool = False


class Uploads:
    """Adds uploaded files to the web app's open files.

    `clashes` lists the uploads that may be new versions of an open file, until the user decides which to keep.
    `unknown` lists those that were not recognised, until the user says what they are.
    """

    def __init__(self, open_files: OpenFiles) -> None:
        self._files = open_files
        self.clashes: list[Clash] = []
        self.unknown: list[Path] = []
        self._current: dict[str, Path] = {}
        """The file that each upload has become, by the upload's id. A later save of that upload replaces it."""

    @property
    def in_use(self) -> list[str]:
        """The ids of the uploaded files that are open, or are waiting for the user to say if they replace another.

        The browser goes on watching these files for changes.
        """
        paths = {
            self._files.study,
            *self._files.bids,
            *self._files.records.values(),
            *(each.new for each in self.clashes),
        }
        return [key for key, path in self._current.items() if path in paths]

    def store(self, name: str, content: IO[bytes]) -> Path:
        """Save an upload as a temporary file, and return its path."""
        path = self._files.new_path(safe_name(name))
        with path.open("wb") as stream:
            shutil.copyfileobj(content, stream)
        return path

    def take(self, path: Path, is_meant_as_bid: bool) -> str:
        """Take in a stored upload as whatever it is recognised as, or keep it to ask about, and return its id.

        Raise InputError, and change nothing, if the file is empty or damaged.
        """
        if kind := recognised_kind(path, self._files.encoding, is_meant_as_bid):
            self.take_as(path, kind)
        else:
            self.unknown.append(path)
        self._current[path.parent.name] = path
        return path.parent.name

    def take_as(self, path: Path, kind: str) -> None:
        """Take in a stored upload as ANSWERS, a BID, one of the agency's RECORDS, or else the study."""
        files = self._files
        if kind == ANSWERS:
            files.add_answers_from(path)
        elif kind == BID:
            self._take_bid(path)
        elif kind in RECORDS:
            files.records[kind] = path
        elif files.study and (files.is_on_disk or files.study.name != path.name):
            self.clashes.append(Clash(STUDY, path, files.study))
        else:
            files.replace_study(path)

    def take_saved(self, path: Path, upload: str) -> None:
        """Replace the uploaded file whose id is `upload` with its newer copy at `path`, keeping its present name."""
        if upload not in self.in_use:
            return
        files, old = self._files, self._current[upload]
        recognised_kind(path, files.encoding)  # raises InputError if the file was caught half saved
        self._current[upload] = path = path.rename(path.with_name(old.name))
        self.clashes = [each._replace(new=path) if each.new == old else each for each in self.clashes]
        files.records = {kind: path if each == old else each for kind, each in files.records.items()}
        if old == files.study:
            files.replace_study(path)
        elif old in files.bids:
            files.replace_bid(old, path)

    def replace(self, clash: Clash) -> None:
        """Use a newly uploaded file in place of the open file that it may be a version of.

        A new bid takes the old one's file name, so that the supplier's name and the user's corrections still apply.
        """
        if clash.kind == STUDY:
            self._files.replace_study(clash.new)
        elif not clash.has_replaced:
            self._check_is_open(clash.old)
            self._keep_first_round()
            self._files.replace_bid(clash.old, self._renamed(clash.new, clash.old.stem))
        self.clashes.remove(clash)

    def discard(self, clash: Clash) -> None:
        """Reject an upload that may be a new version of an open file, and keep the old file open.

        If the upload has already replaced the old bid, the old one is restored.
        """
        if clash.has_replaced:
            self._files.replace_bid(clash.new, clash.old)
        self.clashes.remove(clash)

    def keep_both(self, clash: Clash, supplier: str) -> None:
        """Keep the old bid, and add the new one as that of another `supplier`, under that name."""
        stem = safe_stem(supplier)
        if not supplier or any(bid.stem.casefold() == stem.casefold() for bid in self._files.bid_files):
            raise InputError("Give the new bid's supplier a name that no other bid has.")
        self.discard(clash)
        self._files.bids = [*self._files.bids, self._renamed(clash.new, stem)]

    def _take_bid(self, path: Path) -> None:
        """Add an uploaded bid to the open files or, if its file name is like an open bid's, ask the user which to keep.

        If an earlier upload has exactly the same name, and the name is a firm's, the new file replaces it at once, and
        the user can undo that.
        """
        files = self._files
        alike = [bid for bid in files.bid_files if may_be_one_bid(bid, path)]
        old = next((bid for bid in alike if bid.stem.casefold() == path.stem.casefold()), alike[0] if alike else None)
        if not old:
            if len(files.bids) >= MOST_BIDS:
                raise InputError(f"There are {MOST_BIDS} bids already. Remove some, or put them in one zip file.")
            files.bids = [*files.bids, path]
        elif is_surely_one_bid(old, path) and old.is_relative_to(files.folder):
            self._keep_first_round()
            files.replace_bid(old, path)
            waiting = [each._replace(old=path) if each.old == old else each for each in self.clashes if each.new != old]
            self.clashes = [*waiting, Clash(BID, path, old, has_replaced=True)]
        else:
            self.clashes.append(Clash(BID, path, old))

    def _keep_first_round(self) -> None:
        """Keep the bids as the first round, if one is about to be replaced for the first time."""
        if not self._files.first_round:
            self._files.keep_first_round()

    def _check_is_open(self, bid: Path) -> None:
        if bid not in self._files.bid_files:
            raise InputError(
                f"{bid.name} has been removed or replaced since. Leave the new file out, and drop it again."
            )

    def _renamed(self, path: Path, stem: str) -> Path:
        new = path.rename(path.with_stem(stem))
        self._current = {key: new if each == path else each for key, each in self._current.items()}
        return new
