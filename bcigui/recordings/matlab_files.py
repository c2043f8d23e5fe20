"""MATLAB files of any version: data set V's X, Y and nfo, or one matrix of samples."""

import warnings
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.files import require_file
from bcigui.common.text import listed
from bcigui.recordings.binary.mat_fields import read_fields
from bcigui.recordings.limits import MOST_PACKING
from bcigui.recordings.text.table import Table, table_of

_RATE_NAMES = ("fs", "Fs", "FS", "srate", "sfreq", "rate", "sampling_rate")
_NUMERIC_CLASSES = ("double", "single", "int", "uint")


def read_matlab_table(path: Path) -> Table:
    """The samples or patterns, with Y as a last column and what nfo says as header and title."""
    values, labels, info = _load(path)
    values = values.reshape(-1, 1) if values.size == max(values.shape) else values
    names = info.get("clab")
    header = [str(name) for name in names] if isinstance(names, list) else []
    if values.shape[1] != len(header) == len(values):
        values = values.T
    header = header if len(header) == values.shape[1] else []
    if labels is not None:
        if values.shape[1] == labels.size != len(values):
            values = values.T
        if labels.size != len(values):
            raise BciguiError(
                f"{path} has {labels.size:,} labels in Y for {len(values):,} rows. "
                "Save one label for each row."
            )
        values = np.column_stack([values, labels.ravel()])
        header = [*(header or [""] * (values.shape[1] - 1)), "Y"]
    rates = (info.get(name) for name in _RATE_NAMES)
    titles = tuple(f"fs = {rate:f}" for rate in rates if isinstance(rate, int | float | np.number))
    return replace(table_of(path, values), header=tuple(header), titles=titles)


def _load(path: Path) -> tuple[Floats, Floats | None, dict[str, Any]]:
    """The matrix, any labels, and what is said of them."""
    from scipy.io.matlab import matfile_version

    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about objects that are of no use here
            with path.open("rb") as file:
                is_version_5 = matfile_version(file)[0] == 1
            arrays, info = _version_5(path) if is_version_5 else _other_version(path)
            values, *labels = (np.atleast_1d(np.asarray(array, float)) for array in arrays)
    except BciguiError:
        raise
    except Exception as error:  # scipy and h5py raise all kinds on damage
        raise BciguiError(
            f"{path} is damaged, or is no MATLAB file. Copy it again from its source, or save it "
            "again from MATLAB."
        ) from error
    return values, next(iter(labels), None), info


def _chosen(path: Path, shapes: dict[str, tuple[int, ...]]) -> list[str]:
    """The name of the matrix, and Y if there are labels."""
    arrays = [name for name, shape in shapes.items() if len(shape) <= 2 and prod(shape) > 1]
    matrices = [name for name in arrays if prod(shapes[name]) > max(shapes[name])]
    found = ["X"] if "X" in arrays else matrices or arrays
    if len(found) != 1:
        raise BciguiError(
            f"{path} holds {listed(list(shapes)) or 'nothing'}, and which is the EEG is not clear. "
            "Save the samples as the matrix X, one a row, with any labels as Y."
        )
    return found + ["Y"] * ("Y" in arrays and found != ["Y"])


def _version_5(path: Path) -> tuple[list[Any], dict[str, Any]]:
    """Up to -v7. scipy's loadmat can crash the whole program on a damaged one."""
    from scipy.io import whosmat

    listing = whosmat(path)
    shapes = {
        name: shape if kind.startswith(_NUMERIC_CLASSES) else () for name, shape, kind in listing
    }
    arrays = []
    for name in _chosen(path, shapes):
        stored = read_fields(path, {name}, name)[name]
        flat = np.fromfile(stored.path, stored.type, prod(stored.shape), offset=stored.start)
        arrays.append(flat.reshape(stored.shape, order="F"))
    info = read_fields(path, {"nfo", "clab", *_RATE_NAMES}, "")
    return arrays, dict((info.get("nfo") or [info])[0])


def _other_version(path: Path) -> tuple[list[Any], dict[str, Any]]:
    from pymatreader import read_mat

    if _claimed_values(path) > MOST_PACKING * path.stat().st_size:
        raise ValueError("It claims more values than it can hold.")
    variables = read_mat(path)
    shapes = {
        name: value.shape if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" else ()
        for name, value in variables.items()
    }
    info = variables["nfo"] if isinstance(variables.get("nfo"), dict) else variables
    return [variables[name] for name in _chosen(path, shapes)], info


def _claimed_values(path: Path) -> int:
    import h5py
    from scipy.io import whosmat

    if not h5py.is_hdf5(path):
        return sum(prod(shape) for _, shape, _ in whosmat(path))
    sizes = []
    with h5py.File(path) as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "size", 0) or 0))
    return sum(sizes)
