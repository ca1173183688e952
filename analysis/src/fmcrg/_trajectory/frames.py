"""The frames of a trajectory, one at a time, so that a long one needs no more memory."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

import ase.io
from ase import Atoms
from ase.io.formats import filetype, get_compression, open_with_compression
from ase.io.lammpsrun import iread_lammps_dump_binary, iread_lammps_dump_text

from .._paths import at_home, shown
from .errors import TrajectoryError

Source = str | PathLike[str] | Atoms | Iterable[Atoms]

# ASE knows a dump of LAMMPS only by its first line, and misses that if the line ends in CRLF.
FORMAT_OF_SUFFIX = {".lammpstrj": "lammps-dump-text"}


def frames_of(
    source: Source, skip: int, file_format: str | None, remarks: list[str]
) -> Iterator[Atoms]:
    """The frames after the first `skip`. If a file breaks off, the `remarks` say where."""
    if isinstance(source, Atoms):
        source = [source]
    if not isinstance(source, str | PathLike):
        for frame in islice(source, skip, None):
            if not isinstance(frame, Atoms):
                raise TypeError(f"expected a file or ASE's Atoms, not {type(frame).__name__}")
            yield frame
        return

    path, count = at_home(source), 0
    try:
        with _unpacked(path, remarks) as plain:
            for frame in _read(plain.absolute(), slice(skip, None), file_format):
                yield frame
                count += 1
    # The readers of ASE may raise anything.
    except Exception as error:
        cause = shown(getattr(error, "strerror", None) or f"{type(error).__name__}: {error}")
        if count == 0:
            advice = "" if isinstance(error, OSError) else "; if ASE mistakes its `format`, name it"
            raise TrajectoryError(f"cannot be read ({cause}){advice}") from error
        remarks.append(f"frame {skip + count} cannot be read, so only earlier ones count ({cause})")


def _read(path: Path, chosen: slice, file_format: str | None) -> Iterator[Atoms]:
    file_format = file_format or FORMAT_OF_SUFFIX.get(path.suffix.lower()) or filetype(str(path))
    # For a dump of LAMMPS, `ase.io.iread` would make a list of all frames before it gave the first.
    if file_format == "lammps-dump-text":
        with path.open(encoding="utf-8") as text:
            yield from iread_lammps_dump_text(text, chosen)
    elif file_format == "lammps-dump-binary":
        with path.open("rb") as data:
            yield from iread_lammps_dump_binary(data, chosen)
    else:
        yield from ase.io.iread(str(path), chosen, file_format, do_not_split_by_at_sign=True)


@contextmanager
def _unpacked(path: Path, remarks: list[str]) -> Iterator[Path]:
    """The file itself, or a temporary copy if it is compressed.

    ASE seeks back before every frame, and in a compressed file each seek starts from the beginning.
    """
    plain_name, compression = get_compression(path.name)
    if compression is None:
        yield path
        return
    with TemporaryDirectory(prefix="fmcrg-") as folder:
        plain = Path(folder, plain_name)
        with open_with_compression(str(path), "rb") as packed, plain.open("wb") as copy:
            try:
                shutil.copyfileobj(packed, copy)
            except EOFError:
                remarks.append("the compressed file breaks off, so its last frames are missing")
        yield plain
