"""Zips the copy of a feed, with its files at the top level."""

import io
import struct
import zipfile
from collections.abc import Mapping
from pathlib import PurePosixPath

from runcut.instances.gtfs.feed import Feed

_NAME_LENGTHS = struct.Struct("<26xHH")  # The fixed part of the header in front of each file in a zip.


def pack(feed: Feed, changed: Mapping[str, bytes | None]) -> bytes:
    """The bytes of a zip of the `feed`, with the `changed` files in place of its own; None leaves a file out.

    A changed file is written as UTF-8. If it had another encoding, the other tables are converted too, so that their
    ids still match.
    """
    convert = any(not _is_utf8(feed._read(feed._members[name][0])) for name in changed)
    source = feed._zip
    entries = {} if source is None else zipfile.ZipFile(io.BytesIO(source)).NameToInfo
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, (member, *_) in feed._members.items():
            is_table = name.endswith(".txt")
            if name.startswith(".") or not _belongs(feed, member, name, entries):
                continue
            content = changed.get(name, feed.text(name).encode() if convert and is_table else b"")
            if content is None:
                continue
            entry = zipfile.ZipInfo(name if is_table else PurePosixPath(member).name)
            old = entries.get(member)
            if not content and source and old and _is_plain(old):
                _transplant(source, old, archive, entry)
            else:
                archive.writestr(entry, content or feed._read(member), zipfile.ZIP_DEFLATED, 1)
    return data.getvalue()


def _belongs(feed: Feed, member: str, name: str, entries: Mapping[str, zipfile.ZipInfo]) -> bool:
    """Whether a file is part of the feed. A feed's folder may also hold a config, or a run's results."""
    if entries:
        return not entries[member].is_dir()
    return name.endswith((".txt", ".geojson")) and (feed.path / member).is_file()


def _is_plain(entry: zipfile.ZipInfo) -> bool:
    """Whether a zip's member can be copied as it is: stored or deflated, with no password, and not gzipped."""
    deflated = entry.compress_type in (zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED) and not entry.flag_bits & 1
    return deflated and not entry.filename.lower().endswith(".gz")


def _transplant(source: bytes, old: zipfile.ZipInfo, archive: zipfile.ZipFile, new: zipfile.ZipInfo) -> None:
    """Copies a file still packed, which zipfile does not offer. Packing stop_times.txt again would take seconds."""
    assert archive.fp is not None
    start = old.header_offset + _NAME_LENGTHS.size + sum(_NAME_LENGTHS.unpack_from(source, old.header_offset))
    for field in ("date_time", "compress_type", "CRC", "compress_size", "file_size"):
        setattr(new, field, getattr(old, field))
    new.header_offset, new.external_attr = archive.fp.tell(), 0o644 << 16
    archive.fp.write(new.FileHeader() + source[start : start + old.compress_size])
    archive.filelist.append(new)
    archive.start_dir = archive.fp.tell()


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
