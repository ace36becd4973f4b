"""Deciding and enumerating, beside clingo."""

import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .measure import CLASP, Bench, fastest, row, run

BLOCK = 64


def _shuffled(aspif: Path, seed: int) -> Path:
    """Seed 0 is the program as ground. The others shuffle its rules within blocks, which changes the
    numbering and the search, and keeps the locality that a grounder's output has."""
    if seed == 0:
        return aspif
    header, *statements, end = aspif.read_text().splitlines(keepends=True)
    rng, path = random.Random(seed), aspif.with_name("shuffled.aspif")
    blocks = (statements[start : start + BLOCK] for start in range(0, len(statements), BLOCK))
    path.write_text(
        "".join([header, *(line for block in blocks for line in rng.sample(block, len(block))), end])
    )
    return path


def decide(bench: Bench) -> None:
    limit = bench.limit or 20
    ours = [bench.binary, "solve"]
    single: dict[str, list[object]] = {
        "clingo": [*CLASP],
        "kernel": [*ours, "-t1", "--engine", "kernel"],
        "clasp": [*ours, "-t1", "--engine", "clasp"],
    }
    double: dict[str, list[object]] = {"clingo -t2": [*CLASP, "-t2"], "auto -t2": [*ours, "-t2"]}
    names = [*single, *double]
    scores, finished = dict.fromkeys(names, 0.0), dict.fromkeys(names, 0)
    row(f"PAR-2 at {limit:g} s, mean of {bench.seeds} orders", *names)
    generated = [
        bench.example("queens", n=60),
        bench.example("hamiltonian", "grid", n=16),
        bench.example("colouring", "grid", n=150),
    ]
    for case in bench.cases(generated):
        own = dict.fromkeys(names, 0.0)
        for seed in range(bench.seeds):
            aspif = _shuffled(bench.ground(case), seed)
            with ThreadPoolExecutor(bench.jobs) as pool:
                results = list(
                    pool.map(run, [[*words, "-q", aspif] for words in single.values()], [limit] * len(single))
                )
            results += [run([*words, "-q", aspif], limit) for words in double.values()]
            verdicts = [
                next((line for line in result.output.splitlines() if line.endswith("SATISFIABLE")), None)
                for result in results
            ]
            assert len({verdict for verdict in verdicts if verdict}) <= 1, (
                f"the solvers disagree on {case.name}"
            )
            for name, result, verdict in zip(names, results, verdicts, strict=True):
                own[name] += (result.seconds if verdict else 2 * limit) / bench.seeds
                finished[name] += verdict is not None
        scores = {name: scores[name] + own[name] for name in names}
        row(case.name, *own.values())
    row("PAR-2", *scores.values())
    row("runs finished", *finished.values())


def enumerate_many(bench: Bench) -> None:
    aspif, output = bench.ground(bench.example("colouring", "grid", n=6)), bench.scratch / "answers.txt"
    row("answer sets written to a file", "seconds", "MB", "clingo", "clingo MB")
    for models in (100_000, 1_000_000):
        ours = fastest([bench.binary, "solve", "-n", models, aspif], 600, output)
        peer = fastest([*CLASP, "-n", models, aspif], 600, output)
        row(f"{models:,}", ours.seconds, ours.megabytes, peer.seconds, peer.megabytes)
