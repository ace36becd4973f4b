"""Counting and solving on a Dask cluster. Needs `pip install 'aspkern[dask]'`.

The program is split into parts, and a part that runs too long is split again. Scheduling, and running a part
again when its worker dies, are Dask's.
"""

import threading
import uuid
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TypeVar

from distributed import Client, Event, as_completed, get_client

from ._errors import BudgetError
from ._program import Program
from ._results import AnswerSet

__all__ = ["count", "solve"]

_Result = TypeVar("_Result")

_PARTS_PER_THREAD = 4
_SUBPARTS = 4
_STOP_POLL_SECONDS = 0.25


def count(
    program: Program,
    client: Client | str | None = None,
    *,
    project: bool = False,
    parts: int | None = None,
    part_time_limit: float = 60.0,
) -> int:
    """The exact number of answer sets, or with `project` of their projections.

    `client` is a Dask client or a scheduler's address; without one, a local cluster is started. There are
    four `parts` for each worker thread unless you say otherwise. A part that takes longer than
    `part_time_limit` seconds is split again, and its parts get half as long again.
    """
    with _connected(client) as connected:
        first = program.split(parts or _default_parts(connected), project=project)
        return sum(_results(connected, _count_part, first, part_time_limit, project))


def solve(
    program: Program,
    client: Client | str | None = None,
    *,
    parts: int | None = None,
    part_time_limit: float = 60.0,
) -> AnswerSet | None:
    """Some answer set, with costs ignored, or None if there is none. The first one found stops the rest.

    The arguments are those of `count`.
    """
    with _connected(client) as connected:
        first = program.split(parts or _default_parts(connected))
        stop = Event(f"aspkern-{uuid.uuid4().hex}", client=connected)
        try:
            with closing(_results(connected, _solve_part, first, part_time_limit, stop.name)) as results:
                return next((found for found in results if found is not None), None)
        finally:
            stop.set()


@dataclass(frozen=True)
class _TooHard:
    """A worker's answer for a part that it could not finish."""

    parts: list[str]
    time_limit: float


@contextmanager
def _connected(client: Client | str | None) -> Iterator[Client]:
    if isinstance(client, Client):
        yield client
        return
    local = {} if client else {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with Client(client, set_as_default=False, **local) as own:
        yield own


def _default_parts(client: Client) -> int:
    return _PARTS_PER_THREAD * max(1, int(sum(client.nthreads().values())))


def _results(
    client: Client,
    task: Callable[..., _Result | _TooHard],
    parts: list[str],
    time_limit: float,
    setting: object,
) -> Generator[_Result, None, None]:
    """The results of all parts, as they come. Closing it cancels the parts that have not started."""
    pending = as_completed(loop=client.loop)
    unfinished = set()

    def submit(parts: list[str], time_limit: float) -> None:
        for part in parts:
            future = client.submit(task, part, time_limit, setting, pure=False)
            unfinished.add(future)
            pending.add(future)

    try:
        submit(parts, time_limit)
        for future in pending:
            result = future.result()
            unfinished.remove(future)
            if isinstance(result, _TooHard):
                submit(result.parts, result.time_limit)
            else:
                yield result
    finally:
        client.cancel(list(unfinished))


def _split_again(program: Program, time_limit: float, project: bool) -> _TooHard:
    # The growing limit ensures an end even where there is nothing left to split on.
    return _TooHard(program.split(_SUBPARTS, project=project), 1.5 * time_limit)


def _count_part(part: str, time_limit: float, project: bool) -> int | _TooHard:
    program = Program(text=part)
    try:
        return program.count(project=project, time_limit=time_limit, threads=1)
    except BudgetError:
        return _split_again(program, time_limit, project)


def _solve_part(part: str, time_limit: float, stop_name: str) -> AnswerSet | _TooHard | None:
    program = Program(text=part)
    answers = program.solve(1, opt_mode="ignore", time_limit=time_limit, threads=1)
    # Only the task's own thread can find the worker's client.
    stop, finished = Event(stop_name, client=get_client()), threading.Event()

    # Dask cannot cancel a task that is running, so the task watches for the signal itself.
    def watch() -> None:
        while not finished.wait(_STOP_POLL_SECONDS):
            if stop.is_set():
                return answers.close()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return next(answers, None)
    except BudgetError:
        return _split_again(program, time_limit, False)
    finally:
        finished.set()
