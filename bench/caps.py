"""How each command ends under a cap on its address space, as a cluster sets one."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from .limits import commands, hard_cases
from .measure import Bench, row, run

CAPS_IN_MEGABYTES = (150, 500, 1000, 4000)
LIMIT = 2.0

# A result, a refusal, or a limit.
ORDERLY_CODES = {0, 1, 10, 11, 20, 30, 65, 75}
COLUMNS = ("finished", "time", "memory", "aborted")


def _ending(bench: Bench, megabytes: int, words: list[object]) -> str:
    limit = bench.limit or LIMIT
    capped = ["sh", "-c", f'ulimit -v {megabytes * 1024}; exec "$@" >/dev/null', "sh", bench.binary]
    result = run([*capped, *words, "-Wnone", "--time-limit", limit], limit + 60)
    if result.code not in ORDERLY_CODES:
        print(f"{megabytes} MB, {words}: exit code {result.code}: {result.errors[-300:]}", flush=True)
        return "aborted"
    if "time limit" in result.errors:
        return "time"
    return "memory" if result.code == 75 else "finished"


def endings(bench: Bench) -> None:
    counts = {megabytes: Counter[str]() for megabytes in CAPS_IN_MEGABYTES}
    with ThreadPoolExecutor(bench.jobs) as pool:
        for case in bench.cases(hard_cases(bench)):
            lines = list(commands(bench, case).values())
            for megabytes, count in counts.items():
                count.update(pool.map(_ending, [bench] * len(lines), [megabytes] * len(lines), lines))

    row("runs that end by", *COLUMNS)
    for megabytes, count in counts.items():
        row(f"{megabytes} MB", *(count[column] for column in COLUMNS))
