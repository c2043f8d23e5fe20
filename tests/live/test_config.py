"""No test here starts liblsl: only the text that it would be given is checked."""

import configparser
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from bcigui.common.errors import BciguiError
from bcigui.sources.lsl import config

LOOPBACK = config.config_text(network=False)


@pytest.fixture
def handed(monkeypatch):
    """Gives what `lsl()` hands to a mock of pylsl, without touching the caches of the real one."""

    def start():
        texts = []
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "pylsl", SimpleNamespace(set_config_content=texts.append))
            patch.setattr(config, "reach_in_force", config.find_reach)
            config.lsl.__wrapped__()
        return texts

    return start


@pytest.fixture
def lab_file(tmp_path, monkeypatch):
    """The only place with a file. LSLAPICFG stays as it is for everything but `config`."""
    path = tmp_path / "lab.cfg"
    view = SimpleNamespace(
        environ={"LSLAPICFG": str(path)}, access=lambda each, _: each == path, R_OK=0
    )
    monkeypatch.setattr(config, "os", view)
    return path


def test_it_keeps_to_this_computer_until_the_network_is_chosen(lab_file, handed):
    parser = configparser.ConfigParser()
    parser.read_string(*handed())
    assert parser["multicast"]["ResolveScope"] == "machine"
    assert parser["multicast"]["MachineAddresses"] == parser["lab"]["KnownPeers"] == "{127.0.0.1}"
    assert str(config.find_reach()) == "this computer"

    config.choose_network(True)
    (text,) = handed()
    assert "machine" not in text
    assert "127.0.0.1" not in text
    assert str(config.find_reach()) == "the local network"


@pytest.mark.parametrize(
    "text",
    [
        LOOPBACK,
        config.config_text(network=True, session="lab"),
        "[multicast]\nInterfaces = { 10.0.0.2, fe80::1%eth0, }\nGlobalAddresses = {}\n",
        "[lab]\nKnownPeers = {localhost}\n[other]\nInterfaces = {lo}\n",
        "; ours\r\n\r\n[ports] ; é\r\n  IPv6=allow\r\n[log]\r\nlevel = -2 ; quiet\r\n",
    ],
)
def test_a_labs_own_file_wins(lab_file, handed, text):
    lab_file.write_bytes(text.encode("latin-1"))
    assert config.find_reach() == config.Reach(lab_file=Path(lab_file))
    assert handed() == []


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("# ours\n[lab]\n", 1),
        ("[lab]\n  ; ours\n", 2),
        (" [lab]\n", 1),
        ("\ufeff[lab]\n", 1),
        ("[lab\n", 1),
        ("[lab]\nSessionID =\n", 2),
        ("[lab]\nSessionID = a\n[lab] ; again\nSessionID = b\n", 4),
        ("[multicast]\nResolveScope = machine ; only here\n", 2),
        ("[ports]\nIPv6 = off\n", 2),
        ("[log]\nlevel = 12\n", 2),
        ("[multicast]\nResolveScope = machine\nInterfaces = {lo}\n", 3),
        ("multicast.Interfaces = {127.0.0.1, eth0}\n", 1),
        ("[multicast]\nInterfaces = 127.0.0.1\n", 2),
        ("[multicast]\nInterfaces = {127.0.0.1} ; ours\n", 2),
        ("[multicast]\nMachineAddresses = {localhost}\n", 2),
        ("[multicast]\nLinkAddresses = {10.0.0.0/24}\n", 2),
        ("[multicast]\nAddressesOverride = {127.0.0.1:16571}\n", 2),
        ("[multicast]\nIPv6MulticastGroup = none\n", 2),
        ("[multicast]\nResolveScope =\u00a0machine\n", 2),
        ("[multicast]\nResolveScope = machine\rTTLOverride = 0\n", 2),
        ("lab.SessionID = a\n[lab]\nSessionID = b\n", 3),
    ],
)
def test_a_malformed_file_is_not_left_to_liblsl(lab_file, handed, text, line):
    lab_file.write_bytes(text.encode())
    assert f"{lab_file} is ignored: line {line} " in config.find_reach().problem
    assert handed() == [LOOPBACK]


def test_a_file_that_is_spoilt_after_the_window_checked_it_is_not_loaded(lab_file, monkeypatch):
    lab_file.write_text(LOOPBACK)
    inherited = config.find_reach()
    lab_file.write_text("[multicast]\nInterfaces = {lo}\n")
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace())
    monkeypatch.setattr(config, "reach_in_force", lambda: inherited)
    with pytest.raises(BciguiError, match="spoilt since"):
        config.lsl.__wrapped__()
