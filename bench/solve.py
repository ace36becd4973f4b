"""Deciding and enumerating, beside clingo."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from .measure import CLASP, Bench, Case, fastest, row, run
from .orders import HALVES, half_of, shuffled

# By case and then by solver: the PAR-2 score of each order of the rules.
Scores = dict[str, dict[str, list[float]]]


def _cases(bench: Bench) -> list[Case]:
    return bench.cases(
        [
            bench.example("queens", n=60),
            bench.example("hamiltonian", "grid", n=16),
            bench.example("colouring", "grid", n=150),
        ]
    )


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def _measure(bench: Bench, solvers: Mapping[str, Sequence[object]], jobs: int, limit: float) -> Scores:
    """Leaves out the cases that no solver finishes in any order."""
    row(f"PAR-2 at {limit:g} s, mean of {bench.seeds} orders", *solvers)
    scores: Scores = {}
    for case in _cases(bench):
        orders = [shuffled(bench.ground(case), seed) for seed in range(bench.seeds)]
        with ThreadPoolExecutor(jobs) as pool:
            runs = {
                name: [pool.submit(run, [*words, "-q", aspif], limit) for aspif in orders]
                for name, words in solvers.items()
            }

        verdicts: set[str] = set()
        own: dict[str, list[float]] = {name: [] for name in solvers}
        for name, futures in runs.items():
            for result in (future.result() for future in futures):
                said = {line for line in result.output.splitlines() if line.endswith("SATISFIABLE")}
                verdicts |= said
                own[name].append(result.seconds if said else 2 * limit)
        assert len(verdicts) <= 1, f"the solvers disagree on {case.name}"

        row(case.name, *(_mean(values) if verdicts else None for values in own.values()))
        if verdicts:
            scores[case.name] = own
    return scores


def _summarize(scores: Scores, names: Sequence[str], limit: float) -> None:
    """The first solver is the peer."""
    for half in [*HALVES, "all"]:
        chosen = [own for case, own in scores.items() if half in ("all", half_of(case))]
        if chosen:
            totals = [sum(_mean(own[name]) for own in chosen) for name in names]
            finished = [sum(score < 2 * limit for own in chosen for score in own[name]) for name in names]
            row(f"{half}: PAR-2 of {len(chosen)} cases", *totals)
            row(f"{half}: ratio", *(total / totals[0] for total in totals))
            row(f"{half}: runs finished", *finished)

    easy = [own for own in scores.values() if _mean(own[names[0]]) < 1]
    row(
        f"{len(easy)} cases that take the peer under 1 s",
        *(sum(_mean(own[name]) for own in easy) for name in names),
    )

    for name in names[1:]:
        slow = [case for case, own in scores.items() if _mean(own[name]) > 2 * _mean(own[names[0]]) + 1]
        print(f"{name} takes over twice the time plus a second on: {', '.join(slow) or 'none'}\n")


def _compare(bench: Bench, solvers: Mapping[str, Sequence[object]], jobs: int) -> None:
    limit = bench.limit or 20
    _summarize(_measure(bench, solvers, jobs, limit), list(solvers), limit)


def decide(bench: Bench) -> None:
    ours = [bench.binary, "solve"]
    _compare(bench, {"clingo -t2": [*CLASP, "-t2"], "aspkern -t2": [*ours, "-t2"]}, jobs=1)
    _compare(bench, {"clingo": CLASP, "aspkern -t1": [*ours, "-t1"]}, bench.jobs)


def engines(bench: Bench) -> None:
    alone = {name: [bench.binary, "solve", "-t1", "--engine", name] for name in ("kernel", "clasp")}
    _compare(bench, {"clingo": CLASP, **alone}, bench.jobs)


def enumerate_many(bench: Bench) -> None:
    aspif, output = bench.ground(bench.example("colouring", "grid", n=6)), bench.scratch / "answers.txt"
    row("answer sets written to a file", "seconds", "MB", "clingo", "clingo MB")
    for models in (100_000, 1_000_000):
        ours = fastest([bench.binary, "solve", "-n", models, aspif], 600, output)
        peer = fastest([*CLASP, "-n", models, aspif], 600, output)
        row(f"{models:,}", ours.seconds, ours.megabytes, peer.seconds, peer.megabytes)
