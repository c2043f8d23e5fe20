"""Model files: a zip archive of model.json and numbered .npy arrays. Nothing is unpickled."""

import io
import json
import math
import os
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import bcigui
import bcigui.decoders.by_name  # defines every built-in stage that a file may name
import bcigui.decoders.hierarchy.stored_hierarchy  # and one that is no longer trained
from bcigui.common.archives import most_unpacked, read_member
from bcigui.common.errors import BciguiError
from bcigui.common.file_kinds import first_bytes
from bcigui.common.files import replacing, require_file
from bcigui.common.plugins import PluginError
from bcigui.common.storable import UnknownKind, from_plain, to_plain, version_needed
from bcigui.decoders.learning import trials_of
from bcigui.decoders.model import Model
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.decoders.seam import DECODERS
from bcigui.recordings.limits import MOST_CHANNELS, MOST_HERTZ

FORMAT = "bcigui model"
VERSION = 2
"""The newest that is read. A model is written in the oldest that can hold it."""
SUFFIX = ".bcimodel"
MOST_BYTES = 256 * 2**20
_HEADER = "model.json"
_MOST_HEADER_BYTES = 4 * 2**20  # parsed, it can take fifty times that


def save_model(model: Model, path: str | os.PathLike[str], *, make_folder: bool = False) -> None:
    """Write a model file. One that is there is replaced only when the new one is whole."""
    content = model_to_bytes(model)
    with replacing(Path(path), make_folder) as file:
        file.write(content)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file. A plug-in's classifier is fitted again, which may take a while."""
    path = Path(path)
    require_file(path)
    if path.stat().st_size > MOST_BYTES:
        raise _not_a_model(str(path))
    return model_from_bytes(path.read_bytes(), str(path))


def is_model_file(path: Path) -> bool:
    """Also one that cannot be loaded, being cut short, newer or without its plug-in."""
    try:
        with zipfile.ZipFile(path) as archive:
            return f'"{FORMAT}"'.encode() in read_member(archive, _HEADER, 4096)
    except Exception:  # zipfile raises all kinds on damage
        return path.suffix.lower() == SUFFIX and first_bytes(path, 40)[30:] == _HEADER.encode()


def model_to_bytes(model: Model) -> bytes:
    """The content of its file."""
    arrays: list[NDArray[Any]] = []
    header = {"format": FORMAT, "version": version_needed(model), "written_by": bcigui.__version__}
    members = {_HEADER: json.dumps(header | {"model": to_plain(model, arrays)}).encode()}
    for number, array in enumerate(arrays):
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{number}.npy"] = buffer.getvalue()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            # ZipInfo has a fixed date, so the same model always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def model_from_bytes(content: bytes, name: str) -> Model:
    """`name` is for messages. Raises PluginError if the model's plug-in is missing or fails."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            most = min(MOST_BYTES, most_unpacked(len(content)))
            if sum(member.file_size for member in archive.infolist()) > most:
                raise BciguiError(
                    f"{name} unpacks to more than {most >> 20} MB, which no model of its size "
                    "does. Choose a file that bcigui saved."
                )
            if archive.getinfo(_HEADER).file_size > _MOST_HEADER_BYTES:
                raise _not_a_model(name)
            header = json.loads(read_member(archive, _HEADER))
            if header["format"] != FORMAT:
                raise _not_a_model(name)
            if header["version"] > VERSION:
                raise BciguiError(
                    f"{name} has model format {header['version']}, and this bcigui reads up to "
                    f"{VERSION}. Update bcigui."
                )
            model = _unpacked(header["model"], archive)
        _require_that_it_runs(model)
    except PluginError as error:
        raise PluginError(f"{name} cannot be used here. {error}") from error
    except BciguiError:
        raise
    except Exception as error:  # damage can surface anywhere, from zlib to a matrix's shape
        raise _not_a_model(name) from error
    return model


def _unpacked(plain: dict[str, Any], archive: zipfile.ZipFile) -> Model:
    """A plug-in may bring stages of its own, so it is imported first."""
    decoder = plain["decoder_name"]
    problem = DECODERS.problem(decoder)
    try:
        # Cached, or a file could name one large array any number of times.
        return from_plain(plain, cache(lambda n: _array(read_member(archive, f"{n}.npy"))))
    except UnknownKind as error:
        raise PluginError(
            problem
            or f"Its decoder '{decoder}' has a part '{error}' that is not known. Update bcigui, or "
            "install the version of the plug-in that it was trained with."
        ) from None


def _array(content: bytes) -> NDArray[Any]:
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    if math.prod(shape) * dtype.itemsize > len(content):
        raise ValueError("an array claims more than it holds")
    return np.load(io.BytesIO(content), allow_pickle=False)


def _require_that_it_runs(model: Model) -> None:
    """A model that loads must also run."""
    if not (0 < model.rate <= MOST_HERTZ and len(model.layout.inputs) <= MOST_CHANNELS):
        raise ValueError("no recording has such a signal")
    if model.layout.frequencies[-1] >= MOST_HERTZ:
        raise ValueError("no recording has such a band")
    tasks, stage, trials = len(model.tasks), model.decoder.evidence, trials_of(model)
    if (trials.counts.shape, trials.confusion.shape) != ((tasks,), (tasks, tasks + 1)) or (
        isinstance(stage, RecentredDiscriminant) and not stage.fits(model.layout, tasks)
    ):
        raise ValueError("the model could not learn")
    decoded = model.try_out()
    if decoded.belief.shape[1] != len(model.tasks) or np.isnan(decoded.belief[decoded.valid]).any():
        raise ValueError("the model does not decode its own tasks")
    model.mapping()


def _not_a_model(name: str) -> BciguiError:
    return BciguiError(
        f"{name} is not a bcigui model, or it is damaged or cut short. "
        "Choose a file that the wizard or 'bcigui train' saved, or train again."
    )
