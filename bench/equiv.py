"""Equivalence of different encodings, and of programs with their own normal forms."""

from .measure import EXAMPLES, Bench, row
from .measure import run as timed

BACKWARD = """
{ up(U,V) } :- edge(U,V).
link(U,V) :- up(U,V).
link(V,U) :- up(U,V).
leads(Last) :- Last = #max { N : node(N) }.
leads(U) :- link(U,V), leads(V).
:- First = #min { N : node(N) }, not leads(First).
#show up/2.
"""
VERDICTS = {0: "equivalent", 1: "differ"}


def run(bench: Bench) -> None:
    limit = bench.limit or 10
    if bench.folder:
        return _own_forms(bench, limit)
    cycles = (EXAMPLES / "colouring-cycles.lp").read_text()
    pairs = [
        ("colouring 20x20, choices and cycles", "colouring", cycles, 20),
        (
            "  with one edge unconstrained",
            "colouring",
            cycles.replace(
                "edge_ko(U,V) :- edge(U,V),", "edge_ko(U,V) :- edge(U,V), (U,V) != ((9,9),(9,10)),"
            ),
            20,
        ),
        ("reachability 6x6, forward and backward", "reliability", BACKWARD, 6),
        (
            "  with the goal waived if two links are up",
            "reliability",
            BACKWARD.replace("not leads(First).", "not leads(First), not 2 { up((3,3),V) }."),
            6,
        ),
    ]
    row("", "seconds", "verdict")
    for name, first, second, n in pairs:
        files = [EXAMPLES / f"{first}.lp", bench.write("second.lp", second), "--with", EXAMPLES / "grid.lp"]
        result = timed([bench.binary, "equiv", *files, "-c", f"n={n}"], limit)
        row(name, result.seconds, VERDICTS.get(result.code))


def _own_forms(bench: Bench, limit: float) -> None:
    times = []
    for case in bench.cases([]):
        source, form = (
            bench.write("source.lp", "".join(f'#include "{file.resolve()}".\n' for file in case.files)),
            bench.scratch / "form.lp",
        )
        for command in ("kernel", "3kernel"):
            if timed([bench.binary, command, "--standalone", source], 600, form).code != 0:
                continue
            result = timed([bench.binary, "equiv", source, form], limit)
            assert result.code != 1, f"{case.name} differs from its {command}"
            times.append(result.seconds if result.code == 0 else None)
            if result.code != 0 or result.seconds > 1:
                row(f"{command} of {case.name}", times[-1])
    proved = sum(time is not None for time in times)
    print(f"{proved} of {len(times)} normal forms proved equivalent within {limit:g} s")
