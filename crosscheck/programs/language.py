"""Small programs with variables, drawn from the whole language.

Every variable is bound by a positive literal, and a head only computes with variables that range over the
facts `d/1`. So each program is safe, and its grounding is finite.
"""

from .program import Dice, Program, rule


def language(dice: Dice) -> Program:
    return Writer(dice).program()


class Writer:
    """`scope` is always the variables that are bound at that place."""

    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.size = dice.choice([1, 2, 2, 2, 2, 3, 3, 3, 4])
        self.plain = dice.sample(["a", "b", "c", "-a", "_h"], dice.randint(1, 3))
        self.unary = dice.sample(["p", "q", "r", "-p"], dice.randint(1, 2 if self.size > 2 else 3))
        self.binary = ["t"] if self.size < 3 and dice.chance(0.15) else []
        self.signatures = [
            f"{name}/{arity}"
            for arity, names in enumerate([self.plain, self.unary, self.binary])
            for name in names
        ]

    def program(self) -> Program:
        dice = self.dice
        constants = [f"n={self.size}"] if dice.chance(0.15) else []
        statements = [
            f"#const n = {1 if constants else self.size}.",
            dice.pick("d(1..n).", "d(X) :- X = 1..n."),
        ]

        statements += [self.guess() for _ in dice.times(1, 3)]
        statements += [self.rule() for _ in dice.times(1, dice.choice([4, 6, 10]))]
        for probability, most, draw in [
            (0.4, 4, self.cost),
            (0.45, 3, self.show),
            (0.15, 2, self.project),
            (0.15, 2, self.external),
            (0.08, 3, self.edge),
            (0.08, 2, self.heuristic),
            (0.08, 1, self.assignment),
            (0.02, 1, lambda: dice.pick("#program base.", "#program base().", "#defined z/1.", "%* a. *%")),
        ]:
            if dice.chance(probability):
                statements += [draw() for _ in dice.times(1, most)]

        if dice.chance(0.3):
            dice.shuffle(statements)
        atoms = self.plain + [f"{name}({value})" for name in self.unary for value in (1, 2)]
        return Program(statements, atoms, self.signatures, constants, is_mutable=True)

    def term(self, scope: list[str]) -> str:
        dice = self.dice
        if not scope or dice.chance(0.15):
            return dice.pick("1", "1", "1", "2", "n", "n", "1..n", "(1;2)")

        variable = dice.choice(scope)
        if dice.chance(0.85):
            return variable
        return dice.pick("V\\n+1", "n+1-V", "V+1", "|V-2|+1", "(V+1)/2", "1..V", "(V;1)").replace(
            "V", variable
        )

    def atom(self, scope: list[str]) -> str:
        dice = self.dice
        if dice.chance(0.2 if scope else 0.55):
            return dice.choice(self.plain)
        if self.binary and dice.chance(0.3):
            return f"t({self.term(scope)},{self.term(scope)})"
        return f"{dice.choice(self.unary)}({self.term(scope)})"

    def literal(self, scope: list[str]) -> str:
        return self.dice.sign() + self.atom(scope)

    def condition(self, scope: list[str]) -> str:
        """Binds the local variable L."""
        dice = self.dice
        literals = ["d(L)"]
        if dice.chance(0.4):
            literals.append(self.literal([*scope, "L"]))
        if scope and dice.chance(0.3):
            literals.append(f"L {dice.relation()} {dice.choice(scope)}")
        return ", ".join(literals)

    def element(self, scope: list[str], sign: str = "") -> str:
        if self.dice.chance(0.6):
            return sign + self.atom(scope)
        return f"{sign}{self.atom([*scope, 'L', 'L'])} : {self.condition(scope)}"

    def weight(self, scope: list[str]) -> str:
        if scope and self.dice.chance(0.4):
            return self.dice.pick("V", "V", "-V", "2*V-3").replace("V", self.dice.choice(scope))
        return str(self.dice.weight())

    def guarded(self, aggregate: str, scope: list[str]) -> str:
        dice = self.dice
        bound = dice.choice([*scope, "0", "1", "1", "2", "2", "3", "n", "-1"])
        return dice.pick(
            f"{bound} {aggregate}",
            f"{aggregate} {bound}",
            f"{dice.randint(0, 1)} {aggregate} {dice.randint(1, 3)}",
            f"{aggregate} {dice.relation()} {bound}",
            f"{bound} {dice.relation()} {aggregate}",
        )

    def function(self) -> str:
        return self.dice.pick("#count", "#sum", "#sum", "#sum", "#sum+", "#min", "#max")

    def aggregate(self, scope: list[str]) -> str:
        dice = self.dice
        if dice.chance(0.3):
            return f"{{ {'; '.join(self.element(scope, dice.sign()) for _ in dice.times(1, 3))} }}"

        local = [*scope, "L", "L"]
        elements = [
            f"{self.weight(local)}{dice.pick('', ',L', ',L', f',L,{index}')}"
            f" : {self.literal(local)}, {self.condition(scope)}"
            for index in dice.times(1, 3)
        ]
        return f"{self.function()} {{ {'; '.join(elements)} }}"

    def premise(self, scope: list[str]) -> str:
        dice = self.dice
        match dice.weighted(literal=66, aggregate=18, conditional=6, comparison=6, anonymous=3, constant=1):
            case "aggregate":
                return dice.pick("", "", dice.sign()) + self.guarded(self.aggregate(scope), scope)
            case "conditional":
                return f"{self.literal([*scope, 'L', 'L'])} : {self.condition(scope)}"
            case "comparison":
                return f"{dice.pick('', '', 'not ')}{self.term(scope)} {dice.relation()} {self.term(scope)}"
            case "anonymous":
                return f"{dice.pick('', 'not ')}{dice.choice(self.unary).lstrip('-')}(_)"
            case "constant":
                return dice.sign() + dice.pick("#true", "#false")
        return self.literal(scope)

    def body(self, least: int, most: int) -> tuple[list[str], list[str]]:
        """A scope, and a body that binds it."""
        scope = self.dice.choice([[], [], ["X"], ["X"], ["X"], ["X", "Y"]])
        body = [f"d({variable})" for variable in scope] + [
            self.premise(scope) for _ in self.dice.times(least, most)
        ]
        self.dice.shuffle(body)
        return scope, body

    def choice(self, scope: list[str]) -> str:
        return f"{{ {'; '.join(self.element(scope) for _ in self.dice.times(1, 2))} }}"

    def disjunction(self, scope: list[str]) -> str:
        dice = self.dice
        signs = [dice.sign() if dice.chance(0.15) else "" for _ in dice.times(2, 3)]
        return dice.pick(" ; ", " ; ", " | ").join(self.element(scope, sign) for sign in signs)

    def guess(self) -> str:
        dice = self.dice
        name = dice.choice(self.unary)
        other = self.atom(["X"])
        return dice.pick(
            f"{{ {name}(1..n) }}.",
            f"{{ {name}(X) : d(X); {dice.choice(self.plain)} }}.",
            f"{{ {'; '.join(self.plain)} }}.",
            f"{name}(X) ; {other} :- d(X).",
            f"{name}(X) :- d(X), not {other}. {other} :- d(X), not {name}(X).",
        )

    def rule(self) -> str:
        dice = self.dice
        kind = dice.weighted(
            normal=50, choice=12, bounded=7, disjunction=14, constraint=9, aggregate=4, single=4
        )
        scope, body = self.body(
            2 if kind == "constraint" else 1 if kind == "normal" else 0, 2 + dice.chance(0.2)
        )

        match kind:
            case "normal":
                head = self.atom(scope)
            case "choice":
                head = self.choice(scope)
            case "bounded":
                head = self.guarded(self.choice(scope), scope)
            case "disjunction":
                head = self.disjunction(scope)
            case "aggregate":
                element = f"{self.weight(['L'])},L : {self.atom(['L'])} : {self.condition(scope)}"
                head = self.guarded(f"{self.function()} {{ {element} }}", scope)
            case "single":
                head = self.element(scope, dice.sign())
            case _:
                head = ""
        return rule(head, body)

    def assignment(self) -> str:
        element = f"{self.weight(['L'])},L : {self.literal(['L'])}, d(L)"
        return f"total(N) :- N = {self.function()} {{ {element} }}."

    def cost(self) -> str:
        dice = self.dice
        scope = dice.choice([[], ["X"], ["X"]])
        priority = dice.choice(["", "", "@1", "@2", "@3", "@-1", *(f"@{variable}" for variable in scope)])
        terms = self.weight(scope) + priority + dice.choice(["", ",x", *(2 * [",X"] if scope else [])])
        body = ", ".join(
            [f"d({variable})" for variable in scope] + [self.literal(scope) for _ in dice.times(1, 2)]
        )
        return dice.pick(
            f":~ {body}. [{terms}]",
            f"#minimize {{ {terms} : {body} }}.",
            f"#maximize {{ {terms} : {body} }}.",
        )

    def show(self) -> str:
        dice = self.dice
        if dice.chance(0.6):
            return f"#show {dice.choice(self.signatures)}." if dice.chance(0.9) else "#show."

        scope, body = self.body(0, 2)
        inner = self.term(scope)
        shown = dice.pick(f"s({inner})", inner, f'({inner},"x y")', "_u", "-s", '"\\""')
        return self.directive(f"#show {shown}", body)

    def project(self) -> str:
        if self.dice.chance(0.6):
            return f"#project {self.dice.choice(self.signatures)}."
        return f"#project {self.atom(['X'])} : d(X)."

    def external(self) -> str:
        return f"#external {self.atom(['X'])} : d(X).{self.dice.external_value()}"

    def edge(self) -> str:
        scope, body = self.body(1, 1)
        return self.directive(f"#edge ({self.term(scope)},{self.dice.pick(self.term(scope), '0')})", body)

    def heuristic(self) -> str:
        dice = self.dice
        scope, body = self.body(0, 1)
        modifier = dice.pick("sign", "level", "true", "false", "init", "factor")
        value = f"[{dice.randint(-2, 3)}{dice.pick('', '@1')},{modifier}]"
        return f"{self.directive(f'#heuristic {self.atom(scope)}', body)} {value}"

    def directive(self, head: str, body: list[str]) -> str:
        return f"{head} : {'; '.join(body)}." if body else f"{head}."
