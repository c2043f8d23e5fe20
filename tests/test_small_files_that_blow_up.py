"""Each is refused by a check of its own, before it has taken time or memory."""

import gzip
import io
import json
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

import bcigui
from bcigui.common.toml_files import read_toml
from bcigui.decoders.model_file import model_from_bytes
from bcigui.recordings import scratch
from bcigui.study.study_file import load_study

FIF_START = struct.pack(">iii", 100, 31, 20) + bytes(24)
HEAD = {"format": "bcigui model", "version": 1}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def many_lists():
    return zipped({"model.json": json.dumps(HEAD)[:-1] + ',"model":[' + "[]," * 3_000_000 + "0]}"})


def one_array_many_times():
    np.save(array := io.BytesIO(), np.zeros(500_000))
    model = {"decoder_name": "dbda", "kind": "map"}
    model["items"] = {str(n): {"kind": "array", "number": 0} for n in range(100)}
    return zipped({"model.json": json.dumps(HEAD | {"model": model}), "0.npy": array.getvalue()})


def more_than_it_claims():
    content = zipped({"model.json": bytes(50_000_000)})
    return content.replace(struct.pack("<I", 50_000_000), struct.pack("<I", 50))


def padding():
    return zipped({"model.json": json.dumps(HEAD), "0.npy": bytes(50_000_000)})


@pytest.mark.parametrize("make", [many_lists, one_array_many_times, more_than_it_claims, padding])
def test_a_model(make):
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(bcigui.BciguiError, match=r"not a bcigui model|unpacks to more"):
            model_from_bytes(content, "m")
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("part", ["a", '"a b"', " 'a' "])
def test_a_key_of_many_parts(tmp_path, part):
    path, dots = tmp_path / "a.toml", ".".join([part] * 5000)
    path.write_text(f"version = 1\n{dots} = 1\n")
    with pytest.raises(bcigui.BciguiError, match="many dots"):
        read_toml(path, 1)
    path.write_text(f'version = 1 # {dots}\nname = """it\'s\n{dots}"""\n')
    assert read_toml(path, 1)["name"].endswith(dots)


def test_a_study_that_multiplies(tmp_path):
    names = json.dumps([f"{{subject}}{n}" for n in range(1000)])
    text = f"version = 1\nsubjects = {names}\n[[splits]]\nname = 'a'\nleave_one_run_out = {names}"
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(bcigui.BciguiError, match="divide it"):
        load_study(tmp_path / "a.toml")


def test_a_fif_file_of_empty_tags(tmp_path):
    (tmp_path / "a.fif.gz").write_bytes(gzip.compress(FIF_START + bytes(2_000_000)))
    with pytest.raises(bcigui.BciguiError, match="far more parts"):
        bcigui.read_recording(tmp_path / "a.fif.gz")


@pytest.mark.parametrize("name", ["a.fif.gz", "a.mat"])
def test_a_recording_that_packs_as_no_eeg_does(tmp_path, monkeypatch, name):
    monkeypatch.setattr(scratch, "_FREELY_UNPACKED", 1000)
    (tmp_path / "a.fif.gz").write_bytes(gzip.compress(FIF_START + bytes(4_000_000)))
    savemat(tmp_path / "a.mat", {"X": np.zeros((50_000, 8))}, do_compression=True)
    with pytest.raises(bcigui.BciguiError, match="unpacks to more than"):
        bcigui.read_recording(tmp_path / name, rate=100)
