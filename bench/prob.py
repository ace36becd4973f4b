"""Probabilities, beside ProbLog with SDDs and beside aspmc."""

import json
import math
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .measure import Bench, Run, fastest, row, run, summary

TOOLS = Path(sys.executable).parent

PEERS: dict[str, list[object]] = {
    "ProbLog": [TOOLS / "problog", "-k", "sdd"],
    "aspmc": [TOOLS / "aspmc", "-m", "problog", "-c"],
}


def _grid(width: int, length: int, is_weighted: bool) -> str:
    """Whether one corner of a grid reaches the other, with a probability or a free choice for each edge."""
    lines = ["reach(0).", "reach(V) :- up(U,V), reach(U).", "reach(U) :- up(U,V), reach(V)."]
    for node in range(width * length):
        for other in [node + 1] * ((node + 1) % width > 0) + [node + width] * (node < width * (length - 1)):
            edge = f"up({node},{other})"
            lines.append(f"0.{5 + (node + other) % 5}::{edge}." if is_weighted else f"{{ {edge} }}.")
    goal = f"reach({width * length - 1})"
    return "\n".join([*lines, f"q :- {goal}. query(q)." if is_weighted else f":- not {goal}.", ""])


def _value(result: Run) -> float | None:
    """Of the first query."""
    if result.timed_out or result.code:
        return None
    if result.output.startswith("{"):
        return float(json.loads(result.output)["queries"][0]["lower"])
    found = re.search(
        r"^(?:\[RESULT\] aspmc: )?\s*[a-z]\S*:\s+([-+.e\d]+)\s*$", result.output + result.errors, re.M
    )
    return float(found[1]) if found else None


def compare(bench: Bench) -> None:
    limit = bench.limit or 20
    generated = [bench.write(f"grid-{n}.pl", _grid(n, n, is_weighted=True)) for n in (3, 4, 5, 7)]
    files = sorted(bench.folder.glob("*.pl")) if bench.folder else generated

    row(f"seconds, up to {limit:g}", "aspkern", *PEERS, "MB")
    ratios = []
    for file in (file for file in files if bench.only in file.name):
        results = [run([bench.binary, "prob", "--json", "--memory-limit", "8G", file], limit)]
        with ThreadPoolExecutor(bench.jobs) as pool:
            results += pool.map(run, [[*words, file] for words in PEERS.values()], [limit] * len(PEERS))

        values = [_value(result) for result in results]
        stated = re.search(r"Expected outcome:\s*%.* ([-+.e\d]+)$", file.read_text(), re.M)
        known = [value for value in [*values, stated and float(stated[1])] if value is not None]
        assert all(math.isclose(value, known[0], abs_tol=1e-6) for value in known), f"{file.name}: {known}"

        times = [None if value is None else it.seconds for it, value in zip(results, values, strict=True)]
        row(file.stem, *times, round(results[0].megabytes))
        if peer_times := [time for time in times[1:] if time]:
            ratios.append(min(peer_times) / (times[0] or limit))
    summary("speed over the better peer, where one finished", ratios)


def scaling(bench: Bench) -> None:
    def seconds(width: int, length: int, is_weighted: bool) -> float:
        file = bench.write("grid.lp", _grid(width, length, is_weighted))
        return fastest([bench.binary, "prob" if is_weighted else "count", file], 600).seconds

    row("reachability in a grid", "prob", "count", "ratio")
    for width, length in [(8, 8), (9, 9), (4, 300), (4, 3000)]:
        weighted, plain = seconds(width, length, is_weighted=True), seconds(width, length, is_weighted=False)
        row(f"{width} x {length}", weighted, plain, weighted / plain)
