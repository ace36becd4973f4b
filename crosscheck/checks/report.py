"""Reads what `solve` and `expand` print, in each of clingo's layouts."""

import json
import re
from dataclasses import dataclass, field

from ..errors import Mismatch

VERDICTS = ("SATISFIABLE", "UNSATISFIABLE", "OPTIMUM FOUND", "UNKNOWN")
# Only a string can hold a space.
TERM = re.compile(r'(?:[^ "]+|"(?:[^"\\]|\\.)*")+')


@dataclass
class Witness:
    """An answer set, its costs, or both."""

    shown: tuple[str, ...] | None = None
    costs: tuple[int, ...] | None = None

    def __str__(self) -> str:
        return f"{{{' '.join(self.shown or ())}}}" + (f" at costs {list(self.costs)}" if self.costs else "")


@dataclass
class Report:
    """The fields after `verdict` are those of the summary, which `-V0` leaves out."""

    witnesses: list[Witness] = field(default_factory=list)
    verdict: str = ""
    number: int | None = None
    has_more: bool | None = None
    costs: tuple[int, ...] | None = None


def read_report(output: str, layout: str) -> Report:
    try:
        return read_json(output) if layout == "json" else read_text(output, is_terse=layout == "terse")
    except (ValueError, LookupError) as error:
        raise Mismatch(f"the output is unreadable: {error!r}") from None


def read_json(output: str) -> Report:
    document = json.loads(output)
    summary = document["Models"]
    report = Report([], document["Result"], summary["Number"], summary["More"] == "yes")
    if "Costs" in summary:
        report.costs = tuple(summary["Costs"])

    for entry in document["Call"][0].get("Witnesses", []):
        shown = tuple(sorted(entry["Value"])) if "Value" in entry else None
        report.witnesses.append(Witness(shown, tuple(entry["Costs"]) if "Costs" in entry else None))

    return report


def read_text(output: str, is_terse: bool) -> Report:
    lines = output.split("\n")
    end = next((index for index, line in enumerate(lines) if line in VERDICTS), None)
    if end is None:
        raise ValueError("there is no verdict")

    report = Report(verdict=lines[end])
    witnesses = report.witnesses
    previous = ""
    for line in lines[:end]:
        if line.startswith("Optimization:"):
            if not witnesses or witnesses[-1].costs is not None:
                witnesses.append(Witness())
            witnesses[-1].costs = numbers(line)
        elif (is_terse or previous.startswith("Answer:")) and not line.startswith("Consequences:"):
            witnesses.append(Witness(tuple(sorted(TERM.findall(line) if '"' in line else line.split()))))
        previous = line

    for line in lines[end:]:
        if line.startswith("Models "):
            report.number = numbers(line.rstrip("+"))[0]
            report.has_more = line.endswith("+")
        elif line.startswith("Optimization :"):
            report.costs = numbers(line)

    if not is_terse and report.number is None:
        raise ValueError("there is no summary")
    return report


def numbers(line: str) -> tuple[int, ...]:
    return tuple(map(int, line.partition(":")[2].split()))
