"""Receiving a file or a form, within limits and under a name of our own."""

import re
import unicodedata
from collections.abc import AsyncIterator
from pathlib import Path
from urllib.parse import parse_qsl

from starlette.datastructures import FormData
from starlette.requests import Request

from studyrunner.archive.output.atomic_write import replacing
from studyrunner.config.compose.yaml_text import MOST_BYTES
from studyrunner.data.tables import check_size
from studyrunner.errors import DataError, StudyError
from studyrunner.words import printable

# The reader goes by the content. The ending only lets a spreadsheet program open the saved copy.
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_LONGEST_NAME = 120


class TooLargeError(StudyError):
    """The request was refused before all of it was received."""


def shown_name(name: str) -> str:
    """An uploaded file's name, as text to show."""
    bare = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    return " ".join(printable(bare).split())[-_LONGEST_NAME:] or "data"


def stored_name(stem: str, name: str) -> str:
    return stem + next((end for end in _ENDINGS if name.lower().endswith(end)), ".csv")


async def receive_file(request: Request, target: Path, name: str) -> None:
    """Write the request's body to `target`. An earlier file stays unless this one arrives whole."""
    check_declared(name, request.headers.get("content-length", ""))
    size = 0
    with replacing(target) as scratch, scratch.open("wb") as stream:
        async for chunk in request.stream():
            _check(name, size := size + len(chunk))
            stream.write(chunk)
        if not size:
            raise DataError(f"{name} is empty. Save the data to it again.")


def check_declared(name: str, size: str) -> None:
    """Refuse a file by the size that the browser gives for it, before any of it is sent."""
    _check(name, int(size) if re.fullmatch(r"[0-9]{1,30}", size) else 0)


def _check(name: str, size: int) -> None:
    try:
        check_size(name, size)
    except DataError as error:
        raise TooLargeError(str(error)) from None


async def receive_form(request: Request) -> FormData:
    body = b"".join([chunk async for chunk in _form_chunks(request)])
    return FormData(parse_qsl(body.decode(errors="replace"), keep_blank_values=True))  # type: ignore[arg-type]


async def _form_chunks(request: Request) -> AsyncIterator[bytes]:
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > 3 * MOST_BYTES:  # a byte may be sent as three
            raise TooLargeError("The form is larger than a study file may be. Shorten it.")
        yield chunk
