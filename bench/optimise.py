"""Optimizing on two threads, beside clingo."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .measure import CLASP, Bench, Case, row, run
from .orders import HALVES, half_of, shuffled

# How long after its own time limit a solver is killed.
GRACE = 10

TALLIES = ("runs", "our optima", "its optima", "better", "worse")


@dataclass(frozen=True)
class Result:
    costs: tuple[int, ...] | None
    is_optimum: bool
    seconds: float

    def beats(self, other: "Result") -> bool:
        return self.costs is not None and (other.costs is None or self.costs < other.costs)

    def __str__(self) -> str:
        costs = "none" if self.costs is None else ",".join(map(str, self.costs))
        return f"{costs} in {self.seconds:.1f} s" if self.is_optimum else costs


def _optimize(solver: Sequence[object], aspif: Path, limit: int) -> Result:
    result = run([*solver, "-t2", "-q", "--outf=2", f"--time-limit={limit}", aspif], limit + GRACE)
    try:
        report = json.loads(result.output)
    except json.JSONDecodeError:
        return Result(None, False, result.seconds)

    costs = report["Models"].get("Costs")
    return Result(tuple(costs) if costs else None, report["Result"] == "OPTIMUM FOUND", result.seconds)


def _check(case: Case, results: Sequence[Result]) -> None:
    """All optima must agree, also with the manifest's, and no answer set may be cheaper."""
    optima = {result.costs for result in results if result.is_optimum and result.costs}
    if known := case.fact("optimum"):
        optima.add(tuple(int(cost) for cost in known.replace(",", " ").split()))

    assert len(optima) <= 1, f"the optima of {case.name} differ: {optima}"
    for optimum in optima:
        assert all(result.costs is None or result.costs >= optimum for result in results), case.name


def compare(bench: Bench) -> None:
    limit = int(bench.limit or 10)
    print(f"final costs at {limit} s, aspkern | clingo, with the time where the optimum was proved")
    tallies = {half: Counter[str]() for half in [*HALVES, "all"]}

    for case in bench.cases([bench.example("tsp", n=30)]):
        pairs = []
        for seed in range(bench.seeds):
            aspif = shuffled(bench.ground(case), seed)
            pairs.append((_optimize([bench.binary, "solve"], aspif, limit), _optimize(CLASP, aspif, limit)))
        _check(case, [result for pair in pairs for result in pair])
        print(f"{case.name[:30]:<30}", *(f"{f'{ours} | {peer}':>36}" for ours, peer in pairs), flush=True)

        for ours, peer in pairs:
            counts = (1, ours.is_optimum, peer.is_optimum, ours.beats(peer), peer.beats(ours))
            for half in (half_of(case.name), "all"):
                tallies[half].update(dict(zip(TALLIES, map(int, counts), strict=True)))

    row("", *TALLIES)
    for half, tally in tallies.items():
        row(half, *(tally[name] for name in TALLIES))
