"""Find the records of an xls file in its container, a compound file as in [MS-CFB]."""

import struct

import numpy as np

from studyrunner.arrays import IntArray

_STREAM_NAMES = ("workbook", "book")
_ENTRY_BYTES = 128
_MINI_SECTOR_BYTES = 64
# Numbers from here up are not sectors, but markers such as the end of a chain.
_FIRST_MARK = 0xFFFFFFFA


def workbook_stream(content: bytes) -> bytes:
    """The workbook's records, joined in order. In the file, their sectors may lie anywhere."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    if size not in (512, 4096):
        raise ValueError("not a compound file")
    directory_start, _, mini_limit, mini_table_start, _, more = struct.unpack_from(
        "<6I", content, 48
    )
    sectors = memoryview(content)[size:]
    most = len(sectors) // size + 1

    # The header lists the first sectors of the allocation table, and links to lists of the rest.
    listed = list(struct.unpack_from("<109I", content, 76))
    while more < _FIRST_MARK and len(listed) < most:
        *further, more = struct.unpack_from(f"<{size // 4}I", sectors, more * size)
        listed += further
    table = _table(b"".join(sectors[n * size : (n + 1) * size] for n in listed[:most]))

    directory = _chain(sectors, size, table, directory_start)
    streams: dict[str, tuple[int, int]] = {}
    for at in range(0, len(directory) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        name = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams.setdefault(name.lower(), struct.unpack_from("<II", directory, at + 116))
    start, length = next(streams[name] for name in _STREAM_NAMES if name in streams)
    if length < mini_limit:
        # Short streams share the stream of the first entry, in smaller sectors.
        shared = _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0])
        table = _table(_chain(sectors, size, table, mini_table_start))
        sectors, size = memoryview(shared), _MINI_SECTOR_BYTES
    return _chain(sectors, size, table, start)[:length]


def _table(stored: bytes) -> IntArray:
    return np.frombuffer(stored, "<u4", len(stored) // 4).astype(np.intp)


def _chain(sectors: memoryview, size: int, table: IntArray, sector: int) -> bytes:
    pieces = []
    while sector < _FIRST_MARK:
        pieces.append(sectors[sector * size : (sector + 1) * size])
        if len(pieces) > len(sectors) // size + 1:
            raise ValueError("a chain of sectors runs in a circle")
        sector = int(table[sector])
    return b"".join(pieces)
