import pytest

from bcigui.control.arena import Arena, load_arena


@pytest.fixture
def flat() -> Arena:
    return load_arena()


@pytest.fixture
def hall() -> Arena:
    """Open floor, with one free-standing wall and one obstacle far from the start."""
    return Arena(
        name="hall",
        width=40,
        height=40,
        walls=((0, 0, 40, 0), (40, 0, 40, 40), (40, 40, 0, 40), (0, 40, 0, 0), (5, 2, 5, 8)),
        obstacles=((5, 30, 1),),
        targets=((8, 5), (8, 30)),
        target_radius=0.3,
        start=(20, 20, 0),
        rooms=(),
    )
