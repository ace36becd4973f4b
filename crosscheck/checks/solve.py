"""`solve`: what clingo's flags allow it to print.

Which answer sets come first is up to the engine, so the output is not compared with one run of clingo. It is
held against all the answer sets. The tests hold clingo's own command to the same rules.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from ..case import Call
from ..command import Command, Result
from ..errors import require, require_equal
from ..ground import Ground
from ..oracle import Answer, Oracle, Solved
from .matching import Classes
from .report import Report, Witness, read_report

FOUND, NONE, ALL_FOUND = 10, 20, 30
# The levels of --quiet.
EVERY, LAST, SILENT = 0, 1, 2


@dataclass(frozen=True)
class Solve:
    call: Call
    models: int | None = None
    project: str | None = None
    opt_mode: str = "opt"
    bound: tuple[int, ...] = ()
    consequences: str | None = None
    quiet_sets: int = EVERY
    quiet_costs: int = EVERY
    # One of "text", "terse" and "json".
    layout: str = "text"
    # Flags that must not change the result.
    extras: tuple[str, ...] = ()

    def clingo_flags(self) -> list[str]:
        flags = {"text": [], "terse": ["-V0"], "json": ["--outf=2"]}[self.layout]
        if self.models is not None:
            flags += [str(self.models)] if self.layout == "terse" else ["-n", str(self.models)]
        if self.project:
            flags.append("--project" if self.project == "auto" else f"--project={self.project}")
        if self.opt_mode != "opt" or self.bound:
            flags.append("--opt-mode=" + ",".join([self.opt_mode, *map(str, self.bound)]))
        if self.consequences:
            flags.append(f"--enum-mode={self.consequences}")

        if self.quiet_sets != self.quiet_costs:
            flags.append(f"--quiet={self.quiet_sets},{self.quiet_costs}")
        elif self.quiet_sets != EVERY:
            flags.append("-q1" if self.quiet_sets == LAST else "-q")
        return flags

    def run(self, command: Command) -> Result:
        return self.call.run(command, "solve", [*self.clingo_flags(), *self.extras])

    def judge(self, command: Command, oracle: Oracle) -> None:
        solved = oracle.solve(self.call.source, self.projected_atoms)
        self.judge_result(self.run(command), solved)

    def projected_atoms(self, ground: Ground) -> set[int]:
        return ground.projected_atoms(self.project) if self.project else set()

    def judge_result(self, result: Result, solved: Solved) -> None:
        result.require_code(FOUND, NONE, ALL_FOUND)
        Judgement(self, solved, result.code, read_report(result.output, self.layout)).check()


class Judgement:
    def __init__(self, flags: Solve, solved: Solved, code: int, report: Report) -> None:
        self.flags = flags
        self.ground = solved.ground
        self.code = code
        self.report = report
        self.sets = [witness for witness in report.witnesses if witness.shown is not None]

        self.has_costs = bool(solved.ground.terms_from_priority) and flags.opt_mode != "ignore"
        self.minimizes = self.has_costs and flags.opt_mode != "enum"
        # Under `opt`, clingo's consequences depend on the order of search. aspkern takes those of `optN`.
        self.lists_optima = self.minimizes and (flags.opt_mode == "optN" or flags.consequences is not None)
        runs_to_the_end = self.minimizes or flags.consequences
        self.limit = flags.models if flags.models is not None else 0 if runs_to_the_end else 1

        self.answers = solved.answers
        if self.has_costs:
            bound = flags.bound
            self.answers = [answer for answer in self.answers if answer.costs[: len(bound)] <= bound]

        self.optimum = min((answer.costs for answer in self.answers), default=())
        self.optimal = [answer for answer in self.answers if answer.costs == self.optimum]

    def check(self) -> None:
        self.check_verdict()
        if not self.answers:
            require(not self.report.witnesses and not self.report.number, "it has an answer set after all")
            return

        self.check_quiet()
        if self.flags.consequences:
            self.check_consequences()
            return

        self.classes(self.answers, "an answer set").require_members(self.report.witnesses)
        self.drop_repetition()
        if not self.minimizes:
            self.check_enumeration()
        elif self.flags.opt_mode == "opt":
            self.check_optimum()
        else:
            self.check_all_optima()

    def classes(self, answers: list[Answer], description: str) -> Classes:
        return Classes(answers, self.flags.project is not None, description)

    def check_verdict(self) -> None:
        if not self.answers:
            verdict = "UNSATISFIABLE"
        elif self.lists_optima or self.has_costs and self.code == ALL_FOUND:
            # clingo says so even after `enum`.
            verdict = "OPTIMUM FOUND"
        else:
            verdict = "SATISFIABLE"

        require_equal("verdict", self.report.verdict, verdict)
        require((self.code == NONE) == (not self.answers), f"exit code {self.code} with {verdict}")
        require(self.code != FOUND or self.limit > 0, "it stopped early with no limit")
        if self.report.has_more is not None:
            require_equal("whether there may be more", self.report.has_more, self.code == FOUND)

    def check_quiet(self) -> None:
        require_equal("whether answer sets are printed", bool(self.sets), self.flags.quiet_sets != SILENT)

        prints_costs = self.has_costs and self.flags.quiet_costs != SILENT
        has_printed_costs = any(witness.costs is not None for witness in self.report.witnesses)
        if self.may_omit_costs() and not has_printed_costs:
            return

        require_equal("whether costs are printed", has_printed_costs, prints_costs)
        if prints_costs and self.flags.quiet_costs <= self.flags.quiet_sets:
            require(all(witness.costs is not None for witness in self.sets), "an answer set lacks its costs")

        if not self.minimizes and not (self.has_costs and self.flags.bound):
            require(self.report.costs is None, "the summary has costs though nothing was minimized")

    def may_omit_costs(self) -> bool:
        """libclingo cuts the costs behind an estimate to 32 bits, so aspkern prints none that may not fit."""
        levels = self.ground.terms_from_priority.values()
        may_not_fit = any(sum(abs(weight) for _, weight in terms) >= 2**31 for terms in levels)
        return may_not_fit and self.flags.consequences is not None and not self.minimizes

    def drop_repetition(self) -> None:
        """With `--quiet=0,1`, clingo prints the last answer set once more, now with its costs."""
        levels = (self.flags.quiet_sets, self.flags.quiet_costs)
        if levels == (EVERY, LAST) and self.has_costs and self.flags.opt_mode != "optN":
            last = self.sets.pop()
            is_repeated = bool(self.sets) and self.sets[-1].shown == last.shown and last.costs is not None
            require(is_repeated, "the last answer set is not repeated with its costs")

    def check_listing(self, classes: Classes) -> int:
        """Checks the exit code of an enumeration of these classes, and returns how many are due."""
        if self.limit != classes.count:
            is_cut_short = 0 < self.limit < classes.count
            require_equal("exit code", self.code, FOUND if is_cut_short else ALL_FOUND)

        return min(self.limit or classes.count, classes.count)

    def check_enumeration(self) -> None:
        classes = self.classes(self.answers, "an answer set")
        due = self.check_listing(classes)
        if self.report.number is not None:
            require_equal("number of answer sets", self.report.number, due)

        printed = {EVERY: due, LAST: 1, SILENT: 0}[self.flags.quiet_sets]
        require_equal("printed answer sets", len(self.sets), printed)
        classes.require_distinct(self.sets)

    def check_optimum(self) -> None:
        if self.flags.quiet_sets == EVERY:
            require_improving(self.sets)
            require(self.report.number in (None, len(self.sets)), "the summary miscounts the answer sets")
        else:
            require(len(self.sets) <= 1, "more than the last answer set is printed")

        if self.report.number is not None and self.limit:
            require(self.report.number <= self.limit, "more answer sets than asked for")
            require(self.code == ALL_FOUND or self.report.number == self.limit, "it stopped early")

        if self.code == ALL_FOUND:
            last = self.sets[-1:] + self.report.witnesses[-1:]
            self.classes(self.optimal, f"at the optimum {list(self.optimum)}").require_members(last)
            self.check_summary_costs()

    def check_all_optima(self) -> None:
        """A descent to the optimum comes first, and then each optimal answer set."""
        classes = self.classes(self.optimal, f"at the optimum {list(self.optimum)}")
        due = self.check_listing(classes)
        self.check_summary_costs()

        if self.flags.quiet_sets == EVERY:
            require(len(self.sets) >= due, f"only {len(self.sets)} of {due} optimal answer sets are printed")
            require_improving(self.sets[:-due])
        elif self.flags.quiet_sets == LAST:
            require_equal("printed optimal answer sets", len(self.sets), due)
        classes.require_distinct(self.sets[-due:])

    def check_summary_costs(self) -> None:
        if self.flags.layout != "terse":
            require_equal("optimum", self.report.costs, self.optimum)

    def check_consequences(self) -> None:
        if not self.sets:
            return

        is_exact = self.code == ALL_FOUND
        shown = [set(answer.shown) for answer in (self.optimal if self.lists_optima else self.answers)]

        is_brave = self.flags.consequences == "brave"
        consequences = set.union(*shown) if is_brave else set.intersection(*shown)
        got = set(self.sets[-1].shown or ())
        if is_exact or is_brave:
            require(got <= consequences, f"false consequences: {sorted(got - consequences)}")
        if is_exact or not is_brave:
            missing = (consequences & self.candidates()) - got
            require(not missing, f"missing consequences: {sorted(missing)}")

        if self.flags.quiet_sets == LAST and not self.limit:
            require_equal("printed estimates", len(self.sets), 1)

    def candidates(self) -> set[str]:
        """What is printed if it is a consequence. `#project` narrows that, even without `--project`."""
        projection = self.ground.projection
        if self.flags.project == "show":
            projection = None
        elif self.flags.project == "project":
            projection = projection or set()

        # clingo goes statement by statement, so it misses a text that two of them show in turn.
        statements = Counter(show.symbol for show in self.ground.shows)
        return {
            str(show.symbol)
            for show in self.ground.shows
            if projection is None or all(abs(literal) in projection for literal in show.condition)
            if self.flags.consequences == "brave" or statements[show.symbol] == 1
        }


def require_improving(witnesses: list[Witness]) -> None:
    costs = [witness.costs for witness in witnesses if witness.costs is not None]
    require(all(later < earlier for earlier, later in pairwise(costs)), f"costs do not improve: {costs}")
