"""How long after its time limit each command ends, with the limit falling in different phases."""

import sys

from .measure import Bench, Case, row, run

LIMITS = (0.5, 2.0, 4.5)

# It takes about a second to ground, and then long in every later phase.
ROBOTS = """
step(0,1; 0,-1; 1,0; -1,0; 0,0).
at(R,R\\9,R/9,0) :- R = 0..63.
{ move(R,U,V,T) : step(U,V) } = 1 :- R = 0..63, T = 1..28.
at(R,X+U,Y+V,T) :- at(R,X,Y,T-1), move(R,U,V,T), X+U = 0..8, Y+V = 0..8.
:- R = 0..63, T = 1..28, not at(R,_,_,T).
:- X = 0..8, Y = 0..8, T = 1..28, 2 { at(R,X,Y,T) }.
"""
# The switch hides the holes from the counting test.
PIGEONS = """{ in(P,1..59) } = 1 :- P = 1..60. { s }.
:- in(P,H), in(Q,H), P < Q, s. :- in(P,H), in(Q,H), P < Q, not s."""
RING = "a(I) :- not a((I+1)\\400001), I = 0..400000."

# It prints how long after the limit the call returned.
FROM_PYTHON = """
import sys, time, aspkern
method, limit, threads, *files = sys.argv[1:]
program = aspkern.Program(*files)
options = {"threads": int(threads)} if method in ("solve", "count", "explain") else {}
start = time.perf_counter()
try:
    result = getattr(program, method)(time_limit=float(limit), **options)
    if method == "solve":
        next(result, None)
except aspkern.BudgetError as error:
    assert method != "count" or "lower bound" in str(error)
print(time.perf_counter() - start - float(limit))
"""


def commands(bench: Bench, case: Case) -> dict[str, list[object]]:
    whole = bench.write("whole.lp", "".join(file.read_text() + "\n" for file in case.files))
    plain = ["solve", "count", "kernel", "3kernel", "explain", "analyze", "lint", "wfs"]
    return {
        **{name: [name, whole] for name in plain},
        "solve --engine kernel": ["solve", "--engine", "kernel", whole],
        "check": ["check", "--form", "3kernel", whole],
        "graph": ["graph", "--kind", "cycles", whole],
        "equiv": ["equiv", whole, whole],
        "split": ["split", "--parts", 64, "--dir", bench.scratch / "parts", whole],
    }


def _overrun(words: list[object], limit: float, bench: Bench) -> float:
    result = run([*words, "--time-limit", limit], limit + 30, bench.scratch / "output")
    assert words[1] != "count" or result.code != 75 or "lower bound" in result.errors
    return result.seconds - limit


def hard_cases(bench: Bench) -> list[Case]:
    texts = {"robots": ROBOTS, "pigeons": PIGEONS, "ring": RING}
    return [Case(name, [bench.write(f"{name}.lp", text)]) for name, text in texts.items()]


def overruns(bench: Bench) -> None:
    limits = (bench.limit,) if bench.limit else LIMITS
    worst = 0.0
    row("most seconds past the limit", "-t1", "-t2")
    for case in bench.cases(hard_cases(bench)):
        for name, words in commands(bench, case).items():
            late = [
                max(_overrun([bench.binary, *words, "-t", threads], limit, bench) for limit in limits)
                for threads in (1, 2)
            ]
            row(f"{case.name}: {name}", *late)
            worst = max(worst, *late)

        for method in ("solve", "count", "explain", "three_kernel"):
            call = [sys.executable, "-c", FROM_PYTHON, method, limits[0]]
            late = [float(run([*call, threads, *case.files], 120).output) for threads in (1, 2)]
            row(f"{case.name}: {method} from Python", *late)
            worst = max(worst, *late)
    row("worst", worst)
