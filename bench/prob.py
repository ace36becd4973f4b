"""Probabilities, beside ProbLog with SDDs."""

import json
import math
import re
import sys
from pathlib import Path

from .measure import EXAMPLES, Bench, Run, fastest, row, run, summary

PROBLOG = [Path(sys.executable).parent / "problog", "-k", "sdd"]


def _grid(width: int, length: int, is_weighted: bool) -> str:
    """Whether one corner of a grid reaches the other, with a probability or a free choice for each edge."""
    lines = ["reach(0).", "reach(V) :- up(U,V), reach(U).", "reach(U) :- up(U,V), reach(V)."]
    for node in range(width * length):
        for other in [node + 1] * ((node + 1) % width > 0) + [node + width] * (node < width * (length - 1)):
            edge = f"up({node},{other})"
            lines.append(f"0.{5 + (node + other) % 5}::{edge}." if is_weighted else f"{{ {edge} }}.")
    goal = f"reach({width * length - 1})"
    return "\n".join([*lines, f"q :- {goal}. query(q)." if is_weighted else f":- not {goal}.", ""])


def _citations(labs: int) -> str:
    """A query for each pair. Each depends on a few choices, and together they tie all of those up."""
    facts = [f"lab(l{lab})." for lab in range(labs)] + [f"topic({topic})." for topic in range(5)]
    rules = "0.5::cites(L,M) :- studies(L,T), studies(M,T), L \\= M."
    odds = [
        f"0.{1 + (lab * 7 + topic * topic * 3 + lab * lab * topic) % 89:02}::studies(l{lab},{topic})."
        for lab in range(labs)
        for topic in range(5)
    ]
    return "\n".join([*facts, *odds, rules, "query(cites(_,_)).", ""])


def _chain(steps: int) -> str:
    """A hidden Markov model with a query for each step, and an observation at every tenth."""
    lines = [
        "0.5::rain(0).",
        f"day(T) :- between(1,{steps},T).",
        "0.7::rain(T) :- day(T), S is T-1, rain(S).",
        "0.2::rain(T) :- day(T), S is T-1, \\+ rain(S).",
        "0.9::umbrella(T) :- day(T), rain(T).",
        "0.3::umbrella(T) :- day(T), \\+ rain(T).",
        "query(rain(T)) :- day(T).",
    ]
    return "\n".join([*lines, *(f"evidence(umbrella({step}))." for step in range(10, steps + 1, 10)), ""])


def _patients(count: int) -> str:
    """A query for each patient. They have only an epidemic in common."""
    lines = [
        "0.1::epidemic.",
        "0.4::flu(P) :- patient(P), epidemic.",
        "R::flu(P) :- risk(P,R).",
        "patient(P) :- risk(P,_).",
        "0.8::fever(P) :- flu(P).",
        "0.05::fever(P) :- patient(P).",
        "evidence(fever(0)). query(flu(P)) :- patient(P).",
    ]
    return "\n".join(
        [*lines, *(f"risk({patient},0.0{100 + patient % 899})." for patient in range(count)), ""]
    )


def _generated(bench: Bench) -> list[Path]:
    programs = {"alarm": (EXAMPLES / "alarm.pl").read_text(), "coin": "0.5::heads. query(heads).\n"}
    programs |= {f"grid-{n}": _grid(n, n, is_weighted=True) for n in (2, 3, 4)}
    programs |= {f"citations-{labs * (labs - 1)}": _citations(labs) for labs in (4, 10, 32)}
    programs |= {f"chain-{steps}": _chain(steps) for steps in (10, 100, 1000)}
    programs |= {f"patients-{count}": _patients(count) for count in (10, 100, 1000)}
    return [bench.write(f"{name}.pl", text) for name, text in programs.items()]


def _values(result: Run) -> dict[str, float] | None:
    """By query."""
    if result.timed_out or result.code:
        return None
    if result.output.startswith("{"):
        return {query["atom"]: query["lower"] for query in json.loads(result.output)["queries"]}
    lines = r"^\s*([a-z]\S*):\s+([-+.e\d]+)\s*$"
    return {atom: float(value) for atom, value in re.findall(lines, result.output, re.M)} or None


def compare(bench: Bench) -> None:
    limit = bench.limit or 20
    files = sorted(bench.folder.glob("*.pl")) if bench.folder else _generated(bench)

    row(f"seconds, up to {limit:g}", "aspkern", "ProbLog", "aspkern CPU", "ProbLog CPU", "queries", "MB")
    lags, ratios = [], []
    for file in (file for file in files if bench.only in file.name):
        own = run([bench.binary, "prob", "--json", "--memory-limit", "8G", file], limit)
        peer = run([*PROBLOG, file], limit)
        found, expected = _values(own), _values(peer)

        stated = re.search(r"Expected outcome:\s*%\s*(\S+)\s+([-+.e\d]+)$", file.read_text(), re.M)
        known = (expected or {}) | ({stated[1]: float(stated[2])} if stated else {})
        for atom, value in known.items() if found else []:
            assert found and math.isclose(found[atom], value, abs_tol=1e-6), f"{file.name}: {atom}"

        times = [own.seconds if found else None, peer.seconds if expected else None]
        row(
            file.stem,
            *times,
            own.processor_seconds,
            peer.processor_seconds,
            found and len(found),
            round(own.megabytes),
        )
        if expected:
            lags.append(own.seconds - peer.seconds)
            ratios += [peer.seconds / own.seconds] * (peer.processor_seconds > 1)
    print(f"most seconds behind ProbLog: {max(lags, default=0):.2f}")
    summary("speed over ProbLog, where that took over a second of CPU", ratios)


def scaling(bench: Bench) -> None:
    def seconds(width: int, length: int, is_weighted: bool) -> float:
        file = bench.write("grid.lp", _grid(width, length, is_weighted))
        return fastest([bench.binary, "prob" if is_weighted else "count", file], 600).seconds

    row("reachability in a grid", "prob", "count", "ratio")
    for width, length in [(8, 8), (9, 9), (4, 300), (4, 3000)]:
        weighted, plain = seconds(width, length, is_weighted=True), seconds(width, length, is_weighted=False)
        row(f"{width} x {length}", weighted, plain, weighted / plain)
