"""Printing results as Markdown."""

from collections.abc import Iterable, Sequence


def print_table(title: str, headings: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n{_line(headings)}\n|{'---|' * len(headings)}")
    for row in rows:
        print(_line(row), flush=True)


def points(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f}"


def with_mean(shares: Sequence[float | None]) -> list[str]:
    known = [share for share in shares if share is not None]
    return [*map(points, shares), points(sum(known) / len(known) if known else None)]


def _line(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"
