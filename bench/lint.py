"""How long `lint` takes without grounding: on each file that has rules, and on ever more facts."""

from pathlib import Path

from .measure import EXAMPLES, Bench, Case, fastest, row

RULES = "{ in(X) } :- edge(X,_).\n:- in(X), in(Y), edge(X,Y).\n"


def run(bench: Bench) -> None:
    def seconds(file: Path) -> float:
        return fastest([bench.binary, "lint", "--no-grounding", "--short", file], 60).seconds

    cases = bench.cases([Case(file.stem, [file]) for file in sorted(EXAMPLES.glob("*.lp"))])
    files = [(case.name, file) for case in cases for file in case.files if b":-" in file.read_bytes()]
    times = sorted((seconds(file), name, file.stat().st_size) for name, file in files)
    row(f"the slowest of {len(times)} files", "ms", "bytes")
    for time, name, size in times[-5:]:
        row(name, round(1000 * time), size)

    row("facts", "seconds")
    for count in (10_000, 100_000, 1_000_000):
        facts = "".join(f"edge(v{node},v{node * 7 % count}).\n" for node in range(count))
        row(f"{count:,}", seconds(bench.write("facts.lp", RULES + facts)))
