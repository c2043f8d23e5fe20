"""Reading zip archives without believing what they claim."""

import zipfile

_FREELY_UNPACKED = 32 << 20
_MOST_PACKING = 100


def most_unpacked(packed_bytes: int) -> int:
    """Measured numbers shrink to about a half, and only padding to a hundredth."""
    return max(_FREELY_UNPACKED, _MOST_PACKING * packed_bytes)


def read_member(archive: zipfile.ZipFile, name: str, most: int | None = None) -> bytes:
    """No more than it claims to hold, or than its first `most` bytes."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("the other methods cannot be stopped while they unpack")
    with archive.open(member) as file:
        return file.read(member.file_size if most is None else most)
