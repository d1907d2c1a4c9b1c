"""Text that comes compressed, as archives of buoy records do, and binary formats that are taken for text."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path
from typing import IO

from fgsp._model.errors import InputError

_EXPORT = "which fgsp does not read. Export the times and figures of one site as CSV."
_NOT_TEXT = {
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): f"this is NetCDF or HDF, {_EXPORT}",
    (b"GRIB\x00", b"GRIB\xff"): f"this is GRIB, {_EXPORT}",
    (b"PAR1\x15",): f"this is Parquet, {_EXPORT}",
    (b"%PDF-",): "this is a PDF. Give the table as CSV or as a workbook.",
    (
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0",
    ): "this is a workbook or an archive, not text. A workbook must end in .xlsx.",
}


def unpacked(path: Path, data: bytes, limit_mb: int) -> bytes:
    """What a gzip, bzip2 or xz file holds, or a zip of one file. Other text is unchanged."""
    limit = limit_mb * 2**20
    try:
        if stream := _opened(data):
            with stream:
                data = stream.read(limit + 1)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path}: cannot be unpacked ({error}). Is the file whole?") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file unpacks to over the limit of {limit_mb} MB.")
    for marks, what in _NOT_TEXT.items():
        if data.startswith(marks):
            raise InputError(f"{path}: {what}")
    return data


def _opened(data: bytes) -> IO[bytes] | io.BufferedIOBase | None:
    if data.startswith(b"\x1f\x8b"):
        return gzip.open(io.BytesIO(data))
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return bz2.open(io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ"):
        return lzma.open(io.BytesIO(data))
    if data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
        archive = zipfile.ZipFile(io.BytesIO(data))
        files = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        return archive.open(files[0]) if len(files) == 1 else None
    return None
