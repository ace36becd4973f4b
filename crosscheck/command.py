"""Runs the command under test in a scratch folder, with limits on its time and its output."""

import os
import select
import shlex
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .errors import Mismatch

MAX_OUTPUT = 32 << 20


@dataclass(frozen=True)
class Result:
    code: int
    output: str
    messages: str

    def require_code(self, *codes: int) -> None:
        if self.code not in codes:
            expected = " or ".join(map(str, codes))
            errors = "".join(line for line in self.messages.splitlines() if "error" in line)
            raise Mismatch(f"exit code {self.code}, expected {expected}: {errors}".rstrip(": "))


class Command:
    """Remembers each result, so that both oracles judge the same run even where threads race."""

    def __init__(self, binary: Path, folder: Path, timeout: float) -> None:
        self.binary = binary
        self.folder = folder
        self.timeout = timeout
        self.result_from_line: dict[str, Result] = {}

    def lay_out(self, files: dict[str, list[str]]) -> None:
        """Starts a case: the folder then holds these files alone, with one statement on each line."""
        self.result_from_line = {}
        for name in os.listdir(self.folder):
            (self.folder / name).unlink()

        for name, statements in files.items():
            self.write(name, statements)

    def write(self, name: str, lines: list[str]) -> None:
        (self.folder / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def run(self, words: list[str], stdin: str | None = None, again: bool = False) -> Result:
        """`stdin` names a file of the folder. `again` is for input that has changed since the last run."""
        line = shlex.join(["aspkern", *words]) + (f" < {stdin}" if stdin else "")
        if again or line not in self.result_from_line:
            # A run that is cut off keeps this result.
            self.result_from_line[line] = Result(-signal.SIGKILL, "", "error: no end, or endless output")
            self.result_from_line[line] = self.spawn(words, stdin)

        return self.result_from_line[line]

    def spawn(self, words: list[str], stdin: str | None) -> Result:
        with (
            open(self.folder / stdin if stdin else os.devnull, "rb") as source,
            subprocess.Popen(
                [self.binary, *words],
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                cwd=self.folder,
                start_new_session=True,
            ) as process,
        ):
            assert process.stdout and process.stderr
            try:
                output, messages = read_all([process.stdout, process.stderr], self.timeout)
            except BaseException:
                # The grounder is a process of its own, in the same group.
                os.killpg(process.pid, signal.SIGKILL)
                raise

            return Result(process.wait(), output, messages)


def read_all(pipes: list[IO[bytes]], timeout: float) -> list[str]:
    deadline = time.monotonic() + timeout
    received = {pipe.fileno(): bytearray() for pipe in pipes}
    unfinished = list(received)

    while unfinished:
        ready, _, _ = select.select(unfinished, [], [], max(0, deadline - time.monotonic()))
        if not ready or time.monotonic() > deadline:
            raise Mismatch(f"it did not end within {timeout:g} s")

        for descriptor in ready:
            chunk = os.read(descriptor, 1 << 16)
            received[descriptor] += chunk
            if not chunk:
                unfinished.remove(descriptor)
            if len(received[descriptor]) > MAX_OUTPUT:
                raise Mismatch("it prints without end")

    return [data.decode(errors="replace") for data in received.values()]
