from pathlib import Path

import pytest

from bcigui.common.errors import BciguiError
from bcigui.common.files import resource_path
from bcigui.control.arena import Arena, load_arena


def test_clearance_is_the_distance_to_the_nearest_surface(hall: Arena) -> None:
    assert hall.clearance(6, 5) == pytest.approx(1)
    assert hall.clearance(8, 12) == pytest.approx(5)
    assert hall.clearance(5, 30.5) == pytest.approx(-0.5)


def test_outer_walls_are_added(flat: Arena) -> None:
    for x, y in [(0, 1), (flat.width, 1), (5, 0), (5, flat.height)]:
        assert flat.clearance(x, y) == pytest.approx(0)


def test_an_unknown_name_lists_the_choices() -> None:
    with pytest.raises(BciguiError, match=r"'castle'.*flat"):
        load_arena("castle")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "version 2"),
        ("version = 1", "version =", "line"),
        ("target_radius", "size", "'target_radius' is missing"),
        ("\ntargets = [", "\ntargets = [[99, 1],", "free floor"),
        ("\nwalls = [", "\nwalls = [[1, 1, 1, 1],", "no length"),
    ],
)
def test_a_bad_file_is_refused_in_words(
    old: str, new: str, cause: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    text = resource_path("arenas", "flat.toml").read_text(encoding="utf-8")
    (tmp_path / "bad.toml").write_text(text.replace(old, new), encoding="utf-8")
    monkeypatch.setattr("bcigui.control.arena.resource_path", lambda _: tmp_path)
    with pytest.raises(BciguiError, match=f"bad.toml.*{cause}"):
        load_arena("bad")
