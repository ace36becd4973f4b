"""Seeded programs in ProbLog's language, with few worlds.

Most are valid, and some have ill-typed data, goals in the wrong order, or notation that clingo reads in
another way. *Plain* ones keep to what looks like clingo too, so that a text without a name has no sign.
"""

from dataclasses import dataclass
from random import Random

NUMBERS = ["0", "1", "2", "3", "-1", "-2", "7", "10"]
DECIMALS = ["0.5", "1.0", "2.5", "-1.5", "0.1", "0.0", "1e-3", "2.0", "0.30000000000000004", "1e-16"]
NAMES = ["a", "b", "ab", "missing", "e", "pi", "epsilon", '"s"', '"s t"']
COMPOUNDS = ["f(1)", "f(a)", "g(1,2)", "g(a,f(b))", "sqrt(4)", "abs(-3)", "max(1,2)"]
OPERATOR_TERMS = [
    "1-2",
    "2-3",
    "1/2",
    "2/4",
    "1+1",
    "a-b",
    "(1,2)",
    "(1,2,3)",
    "(1,(2,3))",
    "1-(2-3)",
    "2*3+1",
]
QUOTED = ["'A b'", "'a'", "'c'", "'1'", "'B'", "'x-y'", "'+'"]
EXTREMES = ["2147483647", "2147483648", "0xFF", "0xFFFFFFFF", "007", "[1,2]", "-(1)", "- 1", "-a"]
PROBABILITIES = ["0.5", "0.3", "0.9", "0.25", "0.1", "1/3", "1.0", "0.0", "0.5*0.5", "1-0.2", "0.5**2", ".4"]
OPERATORS = [
    "+",
    "-",
    "*",
    "+",
    "-",
    "*",
    "/",
    "//",
    " mod ",
    "**",
    "^",
    " div ",
    "/\\",
    "\\/",
    "<<",
    ">>",
    " xor ",
]
FUNCTIONS = ["abs", "sign", "floor", "ceiling", "round", "truncate", "integer", "float", "sqrt", "exp", "log"]
FUNCTIONS += ["sin", "cos", "atan", "-", "min", "max", "mod", "atan2"]
DIRECTIVES = [
    ":- use_module(library(lists)).",
    ":- unknown(fail).",
    ":- use_module(library(apply)).",
    ":- p0.",
]
COMMENTS = ["/* note */", "%* note", "% note *%", "%* note *% 0.5::p0."]


@dataclass(frozen=True)
class Predicate:
    name: str
    arity: int


class Writer:
    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.is_plain = rng.random() < 0.25
        # How often something is ill-typed or out of place.
        self.wildness = rng.choice([0, 0, 0.03, 0.15])
        self.is_numeric = rng.random() < 0.6
        self.values = [self.value() for _ in range(rng.randint(2, 4))]
        self.predicates = [Predicate("d", 1), Predicate("c", 1), Predicate("r", 2)]
        self.derived = [
            Predicate(f"p{i}", rng.choice([0, 0, 1, 1, 2]) * (i > 0)) for i in range(rng.randint(1, 4))
        ]

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def is_wild(self) -> bool:
        return self.chance(self.wildness)

    def value(self) -> str:
        pools = [NUMBERS] * 4 + [DECIMALS]
        if not self.is_numeric or self.is_wild():
            pools = [NUMBERS, DECIMALS, NAMES, NAMES, COMPOUNDS, OPERATOR_TERMS] + [QUOTED] * (
                not self.is_plain
            )
        return self.rng.choice(EXTREMES if self.is_wild() else self.rng.choice(pools))

    def known(self, bound: list[str]) -> str:
        """A term that has a value."""
        if self.is_wild() and self.chance(0.3):
            return self.rng.choice(["X", "Y", "_", "_z"])
        return self.rng.choice(bound if bound and self.chance(0.75) else self.values)

    def expression(self, bound: list[str], depth: int) -> str:
        rng = self.rng
        if depth == 0 or self.chance(0.3):
            return self.known(bound) if self.chance(0.6) else rng.choice(NUMBERS[:4] + DECIMALS[:3])
        if self.chance(0.25):
            name = rng.choice(FUNCTIONS)
            arity = 2 if name in ("min", "max", "mod", "atan2") else 1
            return f"{name}({','.join(self.expression(bound, depth - 1) for _ in range(arity))})"

        operator = rng.choice(OPERATORS[:7] if self.is_plain else OPERATORS)
        # A power of a power would take ProbLog for ever.
        right = (
            rng.choice(NUMBERS[:5]) if operator in ("**", "^", "<<") else self.expression(bound, depth - 1)
        )
        left = self.expression(bound, depth - 1)
        if operator in ("**", "^"):
            left = rng.choice(["", "", "-", "2*"]) + self.known(bound)
        right = f"({right})" if right.startswith("-") and self.chance(0.8) else right
        return f"({left}{operator}{right})" if self.chance(0.4) else f"{left}{operator}{right}"

    def fresh(self, bound: list[str]) -> str:
        unused = [name for name in ["X", "Y", "Z", "W", "_v", "_U", "N", "M"] if name not in bound]
        return unused[self.rng.randrange(2)] if len(unused) > 1 else "_"

    def atom(self, predicate: Predicate, bound: list[str], binds: float) -> str:
        """Its new variables are added to `bound`."""
        arguments = []
        for _ in range(predicate.arity):
            term = self.known(bound)
            if self.chance(binds):
                term = self.fresh(bound) if self.chance(0.85) else "_"
                bound += [term] * (term != "_")
                if not self.is_numeric and self.chance(0.12):
                    term = self.rng.choice(["f({})", "g({},_)", "{}-_", "({},_)"]).format(term)
            arguments.append(term)
        return predicate.name + (f"({','.join(arguments)})" if arguments else "")

    def callee(self, level: int, is_negated: bool) -> Predicate:
        if self.is_wild() and self.chance(0.3):
            return Predicate("undefined", self.rng.randint(0, 1))
        recurs = self.chance(0.06 if is_negated else 0.2)
        return self.rng.choice(self.derived if recurs else self.predicates + self.derived[:level] * 2)

    def negation(self, level: int, bound: list[str], depth: int) -> str:
        inner = list(bound)
        if self.is_plain or depth < 2 and not self.chance(0.2 * depth) or self.chance(0.5):
            goal = self.atom(self.callee(level, is_negated=True), inner, 0.25)
        else:
            goal = f"({self.body(level, inner, depth - 1)})"
        return self.rng.choice(["not {}", "not({})"] + ["\\+ {}", "\\+{}"] * 3 * (not self.is_plain)).format(
            goal
        )

    def builtin(self, bound: list[str]) -> str:
        rng = self.rng
        kinds = ["compare"] * 3 + ["is"] * 3 + ["between"] if self.is_numeric or self.chance(0.15) else []
        kind = rng.choice([*kinds, "unify", "differ", "order"])
        if self.is_plain:
            kind = "compare" if kind in kinds else "unify"
        if kind == "compare":
            sign = rng.choice(["<", ">", ">="] + ["=<", "=:=", "=\\="] * (not self.is_plain))
            return f"{self.expression(bound, rng.randint(0, 2))} {sign} {self.expression(bound, 1)}"
        if kind in ("differ", "order"):
            signs = ["\\=", "\\=", "==", "\\=="] if kind == "differ" else ["@<", "@>", "@=<", "@>="]
            other = rng.choice(["f(_)", "g(_,_)"]) if self.chance(0.1) else self.known(bound)
            return f"{self.known(bound)} {rng.choice(signs)} {other}"

        result = self.fresh(bound) if self.chance(0.8) else self.known(bound)
        if kind == "is":
            goal = f"{result} is {self.expression(bound, 2)}"
        elif kind == "between":
            low, high = rng.choice(["0", "1", "-1"]), self.known(bound) if self.is_wild() else "2"
            goal = f"between({low},{high},{result})"
        else:
            other = rng.choice(["{}", "{}", "f({})", "{}+1"]).format(self.known(bound))
            goal = rng.choice([f"{result} = {other}", f"{other} = {result}"])
        bound += [result] * (result not in self.values and result != "_")
        return goal

    def goal(self, level: int, bound: list[str], depth: int) -> str:
        kind = self.rng.random()
        if kind < 0.4 or not bound and kind < 0.7:
            return self.atom(self.callee(level, is_negated=False), bound, 0.65)
        if kind < 0.75:
            return self.builtin(bound)
        if kind < 0.91 or self.is_plain and not self.is_wild() or depth == 0:
            return self.negation(level, bound, depth)
        if kind < 0.93:
            return self.rng.choice(["'<'(1,2)", "is(1,1)", "=(1,1)"] if self.is_wild() else ["true", "fail"])
        sides = [list(bound), list(bound)]
        text = " ; ".join(self.body(level, side, depth - 1) for side in sides)
        bound[:] = [name for name in sides[0] if name in sides[1]]
        return f"({text})"

    def body(self, level: int, bound: list[str], depth: int) -> str:
        goals = [self.goal(level, bound, depth) for _ in range(self.rng.randint(1, 2 + depth // 2))]
        if self.is_wild() or self.chance(0.04):
            self.rng.shuffle(goals)
        return ", ".join(goals)

    def clause(self, level: int) -> str:
        rng = self.rng
        bound: list[str] = []
        body = self.body(level, bound, 2)
        # What a loop computes must not reach its head, or grounding would never end.
        is_recursive = any(it.name in body for it in self.derived[level:])
        usable = [] if is_recursive and any(sign in body for sign in (" is ", " = ")) else bound

        def head(predicate: Predicate) -> str:
            sign = rng.choice(["not "] + ["\\+"] * (not self.is_plain)) if self.chance(0.07) else ""
            return sign + self.atom(predicate, list(usable), 0)

        text, kind = head(self.derived[level]), rng.random()
        if kind < 0.12:
            text = f"0.3::{text}; {rng.choice(['0.7', '0.2'])}::{head(rng.choice(self.derived[level:]))}"
        elif kind < 0.18:
            text, body = f"{rng.choice(['P', '1-P', 'P*P'])}::{text}", f"{body}, w(P)"
        elif kind < 0.22 and not self.is_plain:
            text, body = f"P::{text}", f"{body}, P is 1/(1+abs({self.expression(bound, 1)}))"
        elif kind < 0.5 and (";" not in body or self.chance(0.3)):
            text = f"{rng.choice(PROBABILITIES)}::{text}"
        return f"{text} {'<-' if not self.is_plain and self.chance(0.1) else ':-'} {body}."

    def program(self) -> str:
        rng, values = self.rng, self.values
        lines = [f"d({value})." for value in values] + [f"w({rng.choice(PROBABILITIES[:6])})."]
        lines += [f"{rng.choice(PROBABILITIES)}::c({value})." for value in rng.choices(values, k=3)]
        pairs = [f"r({rng.choice(values)},{rng.choice(values)})" for _ in range(3)]
        lines.append(rng.choice(["0.2::{}; 0.5::{}; 0.3::{}.", "0.6::{}. {}. 0.5::{}."]).format(*pairs))
        lines += [self.clause(level) for level in range(len(self.derived)) for _ in range(rng.randint(1, 2))]

        for predicate in rng.sample(self.derived, rng.randint(1, len(self.derived))):
            atom = self.atom(predicate, [], 0.75)
            is_ground = not any(char.isupper() or char == "_" for char in atom)
            lines.append(
                f"query(\\+{atom})."
                if is_ground and not self.is_plain and self.chance(0.1)
                else f"query({atom})."
            )
            if predicate.arity and self.chance(0.3):
                lines[-1] = f"query({self.atom(predicate, ['X'], 0)}) :- d(X)."
        if self.chance(0.25):
            atom = self.atom(rng.choice([*self.predicates[1:], self.derived[0]]), [], 0)
            lines.append(
                rng.choice(["evidence({}).", "evidence({},false).", "evidence({},true)."]).format(atom)
            )

        if not self.is_plain and self.chance(0.1) or self.is_wild():
            lines.append(rng.choice(DIRECTIVES + COMMENTS))
        if self.chance(0.5):
            rng.shuffle(lines)
        return "\n".join(lines) + "\n"


def generate(number: int) -> str:
    return Writer(Random(number)).program()
