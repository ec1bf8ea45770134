"""Detect a workbook's format, and pass each sheet to the scanner for that format."""

import io
import posixpath
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from xml.etree import ElementTree

from studyrunner.data.tables import limits
from studyrunner.data.tables.workbooks import ods, xls, xlsb, xlsx
from studyrunner.data.tables.workbooks.scan import Findings
from studyrunner.errors import DataError

_ROOT_LINKS = "_rels/.rels"
_MAIN_PART = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
_USUAL_PATHS = ("xl/workbook.xml", "xl/workbook.bin")


@dataclass(frozen=True)
class Package:
    content: bytes
    """The bytes to give to the loader."""
    scan: Callable[[str, int], Findings]
    """Scans a sheet, given its name and position. Call it before that sheet is loaded."""


def unpack(name: str, content: bytes) -> Package:
    """The workbook as a `Package`, after checking the size of what the loader reads on opening."""
    if not content.startswith(b"PK"):
        return _scanned(content, xls.scan(name, content))
    parts = _Parts(name, content)
    path = _workbook_path(parts)
    scan: Callable[[bytes], Findings]
    if path and path.lower().endswith(".bin"):
        links, scan = xlsb.sheet_links(parts.read(path)), partial(xlsb.scan, name)
    elif path:
        book = ElementTree.fromstring(parts.read(path))
        links = xlsx.sheet_links(book)
        scan = partial(xlsx.scan, name, doubt_zeros=xlsx.awaits_calculation(book))
    elif "content.xml" in parts:
        if b"encryption-data" in parts.read("META-INF/manifest.xml"):
            raise DataError(f"{name} is protected by a password. Save a copy without one.")
        return _scanned(content, ods.scan(name, parts.read("content.xml")))
    else:
        raise DataError(f"{name} is a zip archive, which can't be read. Save it as xlsx or CSV.")
    if _ROOT_LINKS not in parts:
        content = _with_root_links(content, path)
    targets = {link.get("Id"): target for link, target in _links(parts, path)}
    return Package(content, lambda title, _: scan(parts.read(targets[links[title]])))


def _scanned(content: bytes, sheets: list[Findings]) -> Package:
    return Package(content, lambda _, position: sheets[position])


class _Parts:
    """The files in a zip archive, whatever the case and the slashes of their names."""

    def __init__(self, name: str, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise DataError(
                f"{name} unpacks to more than {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB, "
                "which is the limit. Save the sheet as CSV."
            )
        self._parts = {_key(part.filename): part for part in self._archive.infolist()}

    def __contains__(self, path: str) -> bool:
        return _key(path) in self._parts

    def read(self, path: str) -> bytes:
        return self._archive.read(self._parts[_key(path)])


def _key(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/").lstrip("/")).lower()


def _links(parts: _Parts, path: str) -> list[tuple[ElementTree.Element, str]]:
    """A part's links, each with the path that it leads to. The archive's own path is ""."""
    folder, file = posixpath.split(path)
    links = ElementTree.fromstring(parts.read(f"{folder}/_rels/{file}.rels"))
    return [
        (link, posixpath.join(folder, link.get("Target", "").replace("\\", "/"))) for link in links
    ]


def _workbook_path(parts: _Parts) -> str | None:
    links = _links(parts, "") if _ROOT_LINKS in parts else []
    main = [path for link, path in links if link.get("Type", "").endswith("/officeDocument")]
    return next((path for path in (*main, *_USUAL_PATHS) if path in parts), None)


def _with_root_links(content: bytes, path: str) -> bytes:
    """The archive with a link to the workbook part added: the loader can't find it otherwise."""
    link = f'<Relationship Id="rId1" Type="{_MAIN_PART}" Target="{path}"/>'
    with zipfile.ZipFile(buffer := io.BytesIO(content), "a") as archive:
        archive.writestr(_ROOT_LINKS, f"<Relationships>{link}</Relationships>")
    return buffer.getvalue()
