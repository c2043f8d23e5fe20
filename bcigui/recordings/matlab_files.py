"""MATLAB files of any version: data set V's X, Y and nfo, or one matrix of samples."""

import warnings
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.files import require_file
from bcigui.common.text import listed
from bcigui.recordings.text.table import Table, table_of

_RATE_NAMES = ("fs", "srate", "sfreq", "rate", "sampling_rate")
_MOST_PACKING = 1100
"""Values for each byte of the file. Deflate cannot pack tighter."""


def read_matlab_table(path: Path) -> Table:
    """The samples or patterns, with Y as a last column and what nfo says as header and title."""
    variables = _load(path)
    info = variables["nfo"] if isinstance(variables.get("nfo"), dict) else variables
    arrays = {name: value for name, value in variables.items() if _is_numeric(value)}
    matrices = [name for name, value in arrays.items() if value.ndim == 2]
    if "X" in matrices:
        matrices = ["X"]
    matrices = matrices or [name for name, value in arrays.items() if value.ndim == 1]
    if len(matrices) != 1:
        raise BciguiError(
            f"{path} holds {listed(list(variables)) or 'nothing'}, and which is the EEG is not "
            "clear. Save the samples as the matrix X, one a row, with any labels as Y."
        )
    values = np.asarray(arrays[matrices[0]], float)
    values = values.reshape(len(values), -1)
    names = info.get("clab")
    header = [str(name) for name in names] if isinstance(names, list) else []
    if values.shape[1] != len(header) == len(values):
        values = values.T
    header = header if len(header) == values.shape[1] else []
    if "Y" in arrays and matrices != ["Y"]:
        labels = arrays["Y"].ravel()
        if values.shape[1] == len(labels) != len(values):
            values = values.T
        if len(labels) != len(values):
            raise BciguiError(
                f"{path} has {len(labels):,} labels in Y for {len(values):,} rows. "
                "Save one label for each row."
            )
        values = np.column_stack([values, labels])
        header = [*(header or [""] * (values.shape[1] - 1)), "Y"]
    rates = (value for name, value in info.items() if name.lower() in _RATE_NAMES)
    titles = tuple(f"fs = {rate:f}" for rate in rates if isinstance(rate, int | float | np.number))
    return replace(table_of(path, values), header=tuple(header), titles=titles)


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.size > 1


def _load(path: Path) -> dict[str, Any]:
    from pymatreader import read_mat

    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about objects that are of no use here
            if _claimed_values(path) > _MOST_PACKING * path.stat().st_size:
                raise ValueError("it claims more values than it can hold")
            variables = read_mat(path)
    except Exception as error:  # scipy and h5py raise all kinds on damage
        raise BciguiError(
            f"{path} could not be read as a MATLAB file ({str(error)[:100] or 'it is cut short'}). "
            "Copy it again from its source, or save it again from MATLAB."
        ) from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _claimed_values(path: Path) -> int:
    import h5py
    from scipy.io import whosmat

    if not h5py.is_hdf5(path):
        return sum(prod(shape) for _, shape, _ in whosmat(path))
    sizes = []
    with h5py.File(path) as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "size", 0) or 0))
    return sum(sizes)
