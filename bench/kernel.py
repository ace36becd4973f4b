"""The size and speed of the normal forms, and how they scale."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from .measure import CLASP, Bench, fastest, row, run, summary

LARGE_RULES = 100_000
NOWHERE = Path("/dev/null")


def _size(bench: Bench, command: str, aspif: Path) -> int | None:
    stats = run([bench.binary, command, "--stats", "--to", "aspif", aspif], 600, NOWHERE).errors
    size = re.search(r"core .* size (\d+)", stats)
    return int(size[1]) if size else None


def sizes_and_speed(bench: Bench) -> None:
    generated = [
        bench.example("colouring", "grid", n=200),
        bench.example("queens", n=100),
        bench.example("hamiltonian", "grid", n=30),
    ]
    figures: dict[str, list[float]] = defaultdict(list)
    row("", "kernel", "/lp2atomic", "3-kernel/k", "seconds", "clasp --pre", "MB", "clasp MB")
    for case in bench.cases(generated):
        aspif = bench.ground(case)
        size, three = _size(bench, "kernel", aspif), _size(bench, "3kernel", aspif)
        if not size or not three:
            row(case.name, "none")
            continue
        peer_size = case.fact("lp2atomic_size")
        ratio = size / int(peer_size) if peer_size else None
        kind = "non-tight" if case.fact("tight") == "no" else "tight"
        if ratio:
            figures[f"size over lp2atomic, {kind}"].append(ratio)
        if ratio and size > 2:
            figures[f"size over lp2atomic, {kind}, without those that fail without search"].append(ratio)
        figures["3-kernel over kernel"].append(three / size)
        with aspif.open("rb") as lines:
            is_large = kind == "tight" and sum(line.startswith(b"1 ") for line in lines) > LARGE_RULES
        if not is_large:
            row(case.name, size, ratio, three / size)
            continue
        ours = fastest([bench.binary, "kernel", "--to", "aspif", aspif], 600, NOWHERE)
        peer = fastest([*CLASP, "--pre", aspif], 600, NOWHERE)
        figures["speed over clasp --pre"].append(peer.seconds / ours.seconds)
        figures["memory over clasp --pre"].append(ours.megabytes / peer.megabytes)
        row(case.name, size, ratio, three / size, ours.seconds, peer.seconds, ours.megabytes, peer.megabytes)
    for title in sorted(figures):
        summary(title, figures[title])


def _chain(n: int) -> Iterator[str]:
    yield "a(0) :- not b. b :- not a(0). :- not a(0), not end."
    yield from (f"a({i + 1}) :- not a({i})." for i in range(n))
    yield f"end :- not a({n})."


def _even_cycles(n: int) -> Iterator[str]:
    yield from (f"a({i}) :- not b({i}). b({i}) :- not a({i})." for i in range(n))


def _game(n: int) -> Iterator[str]:
    """Each position can also stall in a positive loop, so every other round needs an unfounded set."""
    yield from (
        f"win({i}) :- not win({i + 1}). win({i}) :- stall({i}). stall({i}) :- win({i})." for i in range(n)
    )


def _loop(n: int) -> Iterator[str]:
    yield from (f"{{ e({i}) }}. r({(i + 1) % n}) :- r({i}), e({i})." for i in range(n))
    yield f"{{ s }}. r(0) :- s. :- r({n - 1}), not e(0), not s. :- r({n // 2}), e({n - 1})."


def scaling(bench: Bench) -> None:
    shapes: dict[str, Callable[[int], Iterator[str]]] = {
        "chain of negations": _chain,
        "independent even cycles": _even_cycles,
        "game with many rounds": _game,
        "one positive loop": _loop,
    }
    row("kernel, 100,000 and 1,000,000 long", "seconds", "seconds", "ratio", "MB", "MB", "ratio")
    for name, shape in shapes.items():
        runs = []
        for n in (100_000, 1_000_000):
            with (bench.scratch / "shape.lp").open("w") as file:
                file.writelines(f"{line}\n" for line in shape(n))
            runs.append(fastest([bench.binary, "kernel", file.name], 600, NOWHERE))
        small, large = runs
        times = (small.seconds, large.seconds, large.seconds / small.seconds)
        row(name, *times, small.megabytes, large.megabytes, large.megabytes / small.megabytes)
    row("count, 4 by 100 and 4 by 1,000", "seconds", "seconds", "ratio")
    for encoding in ("colouring", "reliability", "hamiltonian"):
        paths = [bench.ground(bench.example(encoding, "grid", w=4, n=n)) for n in (100, 1000)]
        small, large = (fastest([bench.binary, "count", path], 600) for path in paths)
        row(encoding, small.seconds, large.seconds, large.seconds / small.seconds)
