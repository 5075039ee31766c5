"""Reads the Names sheet, in which the buyer says which component or supplier a bid's own word stands for."""

from collections.abc import Iterator
from pathlib import PurePath

from alloc.study.names import Names, name_key
from alloc.tables.answers import IGNORE, is_for_file
from alloc.tables.reader import Reader, Record


def renamed_rows(rows: list[Record], names: list[Record], components: Names, reader: Reader) -> Iterator[Record]:
    """Yield the offers' rows with their component and supplier names replaced as the buyer's Names sheet directs.

    `names` are that sheet's rows, each mapping a name as written to the name meant. An offer whose name is mapped to
    "ignore" is left out. A mapping for one file takes precedence over one for every file, and otherwise the later wins.
    """
    by_word: dict[str, list[Record]] = {}
    for name in sorted(
        (each for each in reversed(names) if not each.faulty), key=lambda each: "file" not in each.values
    ):
        by_word.setdefault(name_key(name.values["written"]), []).append(name)
    noted: set[tuple[str, str]] = set()
    columns = ("component", "supplier") if by_word else ()
    for row in rows:
        for column in columns:
            written, file = row.values.get(column, ""), PurePath(row.origin.file)
            words = row.spellings(column)
            words += [file.name] if column == "supplier" and file.stem in words else []
            fitting = (each for word in words for each in by_word.get(name_key(word), ()))
            if not (
                found := next((each for each in fitting if is_for_file(each.values.get("file", ""), str(file))), None)
            ):
                continue
            means = found.values["means"]
            if (row.origin.file, written) not in noted:
                noted.add((row.origin.file, written))
                reader.note(row.origin, row.origin.columns.get(column), written, means, f"Names row {found.origin.row}")
            if name_key(means) == IGNORE:
                break
            if column == "component" and not components.find(means):
                message = f'"{means}" is not a component in Structure.{components.hint(means)}'
                reader.findings.error(found.origin, "means", message)
                break
            row = row._replace(values=row.values | {column: means}, renamed={column: written, **row.renamed})
        else:
            yield row
