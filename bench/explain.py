"""How soon `explain` has a conflict, beside clingo's time to say UNSATISFIABLE."""

import json
import statistics

from .measure import CLINGO, EXAMPLES, Bench, Case, row
from .measure import run as timed

FACTOR = 5


def run(bench: Bench) -> None:
    generated = [
        Case("hamiltonian-petersen", [EXAMPLES / "hamiltonian.lp", EXAMPLES / "petersen.lp"]),
        bench.example("hamiltonian", "grid", n=7),
    ]
    ratios = []
    row(
        f"with a limit of {FACTOR} times clingo's time", "clingo", "explain", "ratio", "core rules", "minimal"
    )
    for case in bench.cases(generated):
        if case.fact("result") not in (None, "UNSAT"):
            continue
        peer = timed([*CLINGO, "-q", *case.files], bench.limit or 60)
        if "UNSATISFIABLE" not in peer.output:
            continue
        core = bench.scratch / f"{case.name}.core"
        # A tenth of the time is left for printing.
        limit = ["--time-limit", 0.9 * FACTOR * peer.seconds]
        ours = timed([bench.binary, "explain", "--json", "--core", core, *limit, *case.files], 600)
        if ours.code != 0:
            ratios.append(float("inf"))
            row(case.name, peer.seconds)
            continue
        ratios.append(ours.seconds / peer.seconds)
        rules = sum(not line.endswith("% free") for line in core.read_text().splitlines())
        row(case.name, peer.seconds, ours.seconds, ratios[-1], rules, json.loads(ours.output)["minimal"])
    if ratios:
        print(f"median ratio: {statistics.median(ratios):.2f}")
