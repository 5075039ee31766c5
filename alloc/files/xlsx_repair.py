"""Rewrites an .xlsx package as one that openpyxl accepts, holding only the parts that bear on a figure's meaning.

openpyxl refuses a whole workbook for one odd colour, does not know the strict form's namespaces, and miscounts styles
that are wrapped as alternative content. Excel opens all such files.
"""

import posixpath
import re
from io import BytesIO
from xml.etree.ElementTree import Element, SubElement, tostring
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from alloc.files.limits import MAX_ROWS, Allowance, too_large

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STRICT_MAIN = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
FIRST_CUSTOM_FORMAT = 164
KEPT_OF_STYLES = {
    **dict.fromkeys(("styleSheet", "numFmts", "fonts", "font", "cellXfs", "dxfs", "dxf"), ()),
    "numFmt": ("numFmtId", "formatCode"),
    "strike": ("val",),
    "xf": ("numFmtId", "fontId"),
}
"""The elements of the style sheet that are kept, each with the attributes that are kept."""
WRAPPED = re.compile(rb"<(\w+):AlternateContent\b[^>]*>(.*?)</\1:AlternateContent>", re.DOTALL)
RUN_DECORATION = re.compile(rb"<(?:\w+:)?(?:color|family|charset|scheme|sz|u|rFont)\b[^>]*/>")
"""The properties of a run of text that change no meaning, and whose odd values openpyxl would refuse."""


class RepairedPackage:
    """An .xlsx workbook rewritten so that openpyxl accepts it, with the new zip file in `content`.

    It also records whether the original's settings suggest that the stored results of formulas may be out of date.
    """

    def __init__(self, archive: ZipFile, allowance: Allowance) -> None:
        """Raise FileFault if the workbook has too many sheets, before any of them is parsed."""
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = self._linked("", "officeDocument") or "xl/workbook.xml"
        workbook, links = fromstring(self._read(main)), self._links(main)
        calculation = next((each.attrib for each in _within(workbook, "calcPr")), {})
        self.is_uncalculated = _is_on(calculation.get("fullCalcOnLoad")) or calculation.get("calcId") == "0"
        """Whether a formula's stored 0 may be only a placeholder, left by a program that does not calculate."""
        self.is_calculated_by_hand = calculation.get("calcMode") == "manual"
        sheets = [(each, *links.get(_link_id(each), ("", ""))) for each in _within(workbook, "sheet")]
        sheets = [(each, kind, path) for each, kind, path in sheets if kind == "worksheet"]
        allowance.spend(sheets=len(sheets))
        self._sheet_paths = [path for _, _, path in sheets]
        self.content = BytesIO()
        """A package with the workbook's sheets named but left empty, its styles and its shared texts."""
        with ZipFile(self.content, "w") as package:
            _write_workbook(package, workbook, [each for each, _, _ in sheets])
            texts = self._read(self._linked(main, "sharedStrings") or "xl/sharedStrings.xml", b"<sst/>")
            package.writestr("xl/sharedStrings.xml", RUN_DECORATION.sub(b"", texts))
            styles = self._read(self._linked(main, "styles") or "xl/styles.xml", b"<styleSheet/>")
            package.writestr("xl/styles.xml", tostring(_plain_styles(fromstring(styles))))

    def sheet(self, number: int, name: str) -> BytesIO:
        """Return a worksheet's XML with only its columns, cells, merges and conditional formats.

        Raise FileFault if it has too many rows: counting them is far quicker than parsing them.
        """
        text = self._read(self._sheet_paths[number])
        if text.count(b"</v></c></row>") + text.count(b"</is></c></row>") > MAX_ROWS:
            raise too_large(name)
        root = re.search(rb"<((?:\w+:)?)worksheet\b[^>]*?(/?)>", text)
        if root is None or root[2]:
            return BytesIO(text)
        prefix = re.escape(root[1])
        end = text.rindex(b"</%sworksheet" % root[1])  # a sheet that is cut short has none, and raises ValueError
        kept = rb"<%s(cols|sheetData|mergeCells|conditionalFormatting)\b[^>]*(?<!/)>.*?</%s\1\s*>" % (prefix, prefix)
        parts = b"".join(found[0] for found in re.finditer(kept, text, re.DOTALL))
        return BytesIO(root[0] + (RUN_DECORATION.sub(b"", parts) if b"rPr>" in parts else parts) + text[end:])

    def _read(self, path: str, if_absent: bytes | None = None) -> bytes:
        """Return one XML file of the .xlsx archive as UTF-8, or `if_absent`, where given, if there is no such file.

        The Strict Open XML namespace is changed to the usual one, and each AlternateContent element to its fallback.
        """
        if if_absent is not None and path.lower() not in self._members:
            return if_absent
        data = self._archive.read(self._members[path.lower()])
        if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
            data = re.sub(r"^<\?xml.*?\?>", "", data.decode("utf-16")).encode()
        data = data.replace(STRICT_MAIN, MAIN.encode())
        return WRAPPED.sub(_one_alternative, data) if b"AlternateContent" in data else data

    def _linked(self, owner: str, kind: str) -> str | None:
        """Return the path of the first file of a `kind`, such as "styles", that the .xlsx member `owner` links to.

        Return None if `owner` has no such link.
        """
        return next((path for each, path in self._links(owner).values() if each == kind), None)

    def _links(self, owner: str) -> dict[str, tuple[str, str]]:
        """Return {relationship id: (kind, path)} for each file in the .xlsx archive that the file `owner` links to."""
        folder, name = posixpath.split(owner)
        links = fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels"), b"<none/>"))
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))).lstrip("/"),
            )
            for link in links
        }


def _write_workbook(package: ZipFile, original: Element, sheets: list[Element]) -> None:
    """Write a minimal workbook's XML files into the .xlsx archive `package`, with every worksheet empty.

    The sheets' names and visibility come from `sheets`. Whether dates count from 1900 or 1904 comes from `original`,
    the XML of the workbook being repaired.
    """
    types, links = Element("Types"), Element("Relationships")
    for part, kind in (("workbook", "sheet.main"), ("sharedStrings", "sharedStrings")):
        SubElement(types, "Override", PartName=f"/xl/{part}.xml", ContentType=CONTENT_TYPE.format(kind))
    workbook = Element("workbook")
    from_1904 = any(_is_on(each.get("date1904")) for each in _within(original, "workbookPr"))
    SubElement(workbook, "workbookPr", date1904=str(int(from_1904)))
    listed = SubElement(workbook, "sheets")
    for number, sheet in enumerate(sheets, 1):
        state = "visible" if sheet.get("state", "visible") == "visible" else "hidden"
        link = {f"{{{LINKS}}}id": f"link{number}"}
        SubElement(listed, "sheet", link, name=sheet.get("name", ""), sheetId=str(number), state=state)
        SubElement(links, "Relationship", Id=f"link{number}", Type=f"{LINKS}/worksheet", Target=f"sheet{number}.xml")
        package.writestr(f"xl/sheet{number}.xml", "<worksheet/>")
    package.writestr("[Content_Types].xml", tostring(types))
    package.writestr("xl/workbook.xml", tostring(workbook))
    package.writestr("xl/_rels/workbook.xml.rels", tostring(links))


def _plain_styles(styles: Element) -> Element:
    """Return an .xlsx style sheet reduced to its number formats and strike-through.

    A reference to an undefined number format or font is replaced by the default one.
    """
    plain = _kept(styles)
    defined = {each.get("numFmtId") for each in plain.iterfind("numFmts/numFmt")}
    fonts = len(plain.findall("fonts/font"))
    for style in plain.iter("xf"):
        if int(style.get("numFmtId", 0)) >= FIRST_CUSTOM_FORMAT and style.get("numFmtId") not in defined:
            style.set("numFmtId", "0")
        if int(style.get("fontId", 0)) >= fonts:
            style.set("fontId", "0")
    return plain


def _kept(element: Element) -> Element:
    tag = _local(element.tag)
    copy = Element(tag, {name: value for name, value in element.items() if name in KEPT_OF_STYLES.get(tag, ())})
    copy.extend(_kept(child) for child in element if _local(child.tag) in KEPT_OF_STYLES)
    return copy


def _one_alternative(wrapped: re.Match[bytes]) -> bytes:
    """Return the contents of the Fallback within a matched AlternateContent XML element, or b"" if it has none.

    The fallback is the version that is written for programs which support no extensions to the .xlsx format.
    """
    fallback = re.search(rb"<%s:Fallback\b[^>]*(?<!/)>(.*)</%s:Fallback>" % (wrapped[1], wrapped[1]), wrapped[2], re.S)
    return fallback[1] if fallback else b""


def _link_id(sheet: Element) -> str:
    return next((value for name, value in sheet.items() if name.endswith("}id")), "")


def _is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _within(element: Element, tag: str) -> list[Element]:
    return [each for each in element.iter() if _local(each.tag) == tag]
