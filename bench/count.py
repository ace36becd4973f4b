"""Counting, beside Ganak and TiDiDi on our DIMACS output, and beside clingo's enumeration."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .measure import CLASP, Bench, Run, row, run, summary

PEER = [sys.executable, Path(__file__).with_name("peer_count.py")]


def _count(result: Run) -> str | None:
    found = re.search(r"^(?:Models +: )?(\d+)$", result.output, re.MULTILINE)
    return found[1] if found and not result.timed_out else None


def compare(bench: Bench) -> None:
    limit = bench.limit or 30
    names = ["aspkern", "Ganak", "TiDiDi", "clingo"]
    finished, ratios = dict.fromkeys(names, 0), []
    generated = [
        bench.example(encoding, "grid", n=n)
        for encoding in ("colouring", "reliability", "hamiltonian")
        for n in (4, 6, 8)
    ]
    row(f"seconds, up to {limit:g}", *names, "MB", "known")
    for case in bench.cases([*generated, bench.example("queens", n=11)]):
        aspif, dimacs = bench.ground(case), bench.scratch / "kernel.cnf"
        # The peers are not charged for making the formula.
        run([bench.binary, "kernel", "--to", "dimacs", aspif], 600, dimacs)
        results = [run([bench.binary, "count", "--memory-limit", "8G", aspif], limit)]
        peers = [
            [*PEER, "ganak", dimacs],
            [*PEER, "tididi", dimacs],
            [*CLASP, "-n0", "-q", "--opt-mode=ignore", aspif],
        ]
        with ThreadPoolExecutor(bench.jobs) as pool:
            results += pool.map(run, peers, [limit] * len(peers))
        counts = [_count(result) for result in results]
        if not dimacs.stat().st_size:
            counts[1:3] = [None, None]
        known = case.fact("answer_sets")
        assert len({count for count in [*counts, known] if count}) <= 1, (
            f"the counts of {case.name} differ: {counts}, {known}"
        )
        times = [result.seconds if count else None for result, count in zip(results, counts, strict=True)]
        finished = {
            name: finished[name] + (time is not None) for name, time in zip(names, times, strict=True)
        }
        if peer_times := [time for time in times[1:] if time]:
            ratios.append(min(peer_times) / (times[0] or limit))
        row(case.name, *times, round(results[0].megabytes), "yes" if known else "no")
    row("finished", *finished.values())
    summary("speed over the best peer, where one finished", ratios)
