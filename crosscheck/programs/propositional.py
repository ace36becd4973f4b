"""Variable-free programs. aspkern reads the plain ones with its own parser, and simplifies nothing first."""

from .program import Dice, Program, rule

ATOMS = [
    "a",
    "b",
    "c",
    "e",
    "f",
    "g",
    "-a",
    "-b",
    "p(1)",
    "p(2)",
    "-p(1)",
    "_h",
    "a'",
    "q(f(1),-2)",
    'q("x y",c)',
]
ODD_ATOMS = [
    "p(0x1f)",
    "p(0o17)",
    "p(0b11)",
    "p(-0)",
    "p((1,))",
    "p(())",
    "p((2))",
    "p(#sup)",
    "c()",
    'p("é\\n")',
]
STRONG_ATOMS = [["a", "b", "c"], ["a", "b", "-a"], ["a", "p(1)", "p(2)"], ["a", "b", "p(1)", "p(2)"]]


def propositional(dice: Dice) -> Program:
    atoms = dice.sample(ATOMS, dice.randint(2, 8))
    spelled = atoms + dice.sample(ODD_ATOMS, 2) if dice.chance(0.1) else atoms
    writer = Writer(dice, spelled, has_aggregates=dice.chance(0.3))

    statements = [f"{{ {'; '.join(dice.sample(atoms, dice.randint(1, min(4, len(atoms)))))} }}."]
    statements += [writer.rule() for _ in dice.times(1, 2 * len(atoms))]
    for probability, draw in [
        (0.3, writer.cost),
        (0.3, writer.show),
        (0.12, writer.project),
        (0.2, writer.external),
        (0.08, writer.edge),
        (0.05, writer.heuristic),
    ]:
        if dice.chance(probability):
            statements += [draw() for _ in dice.times(1, 3)]

    dice.shuffle(statements)
    return Program(statements, atoms, sorted(set(map(signature, atoms))), is_mutable=True)


def preferences(dice: Dice) -> Program:
    """Few constraints and many costs, so that the levels tie and pull against each other."""
    atoms = [f"p({index})" for index in dice.times(3, 6)]
    statements = [f"{{ p(0..{len(atoms) - 1}) }}."]
    for _ in dice.times(0, 3):
        statements.append(rule("", [dice.pick("", "", "not ") + atom for atom in dice.sample(atoms, 2)]))

    for priority in dice.times(2, 4):
        terms = [
            f"{dice.choice([1, 1, 2, dice.weight()])}@{priority},{atom} : {'not ' * dice.chance(0.25)}{atom}"
            for atom in dice.sample(atoms, dice.randint(1, len(atoms)))
        ]
        statements.append(f"{dice.pick('#minimize', '#maximize')} {{ {'; '.join(terms)} }}.")

    return Program(statements, atoms, ["p/1"], is_mutable=True, commands=("solve", "equiv"))


def rules_only(dice: Dice) -> Program:
    """What `equiv --strong` takes. It has no other atoms than those that it lists."""
    atoms = dice.choice(STRONG_ATOMS)
    has_aggregates = dice.chance(0.4)
    spelled = [*atoms, "p(1..2)", "p(1;2)"] if has_aggregates and "p(1)" in atoms else atoms

    writer = Writer(dice, spelled, has_aggregates)
    return Program([writer.rule() for _ in dice.times(1, 4)], atoms)


def signature(atom: str) -> str:
    name, _, arguments = atom.partition("(")
    return f"{name}/{arguments.count(',') + bool(arguments)}"


class Writer:
    def __init__(self, dice: Dice, atoms: list[str], has_aggregates: bool) -> None:
        self.dice = dice
        self.atoms = atoms
        self.has_aggregates = has_aggregates

    def atom(self) -> str:
        return self.dice.choice(self.atoms)

    def literal(self) -> str:
        return self.dice.sign() + self.atom()

    def literals(self, least: int, most: int) -> list[str]:
        return [self.literal() for _ in self.dice.times(least, most)]

    def condition(self) -> str:
        return " : " + ", ".join(self.literals(1, 2)) if self.dice.chance(0.85) else ""

    def aggregate(self) -> str:
        dice = self.dice
        terms = [f"{dice.weight()},{index} : {self.literal()}" for index in dice.times(1, 4)]
        return dice.pick(
            f"{dice.randint(1, 2)} {{ {'; '.join(self.literals(2, 4))} }}",
            f"#sum {{ {'; '.join(terms)} }} {dice.relation()} {dice.randint(-1, 5)}",
            f"#sum {{ {'; '.join(terms)} }} >= {dice.randint(1, 5)}",
            f"{self.literal()} : {self.literal()}",
        )

    def rule(self) -> str:
        dice = self.dice
        heads = [self.atom() for _ in dice.times(2, 3)]
        kind = dice.weighted(normal=55, choice=14, disjunction=16, constraint=8, fact=4, negated=3)

        match kind:
            case "normal":
                head, body = heads[0], self.literals(1, 3)
            case "choice":
                bound = dice.pick("", " 1", " = 1") if self.has_aggregates else ""
                head, body = f"{{ {'; '.join(heads[1:])} }}{bound}", self.literals(0, 2)
            case "disjunction":
                if self.has_aggregates and dice.chance(0.3):
                    heads[0] += f" : {self.literal()}"
                head, body = " ; ".join(heads), self.literals(0, 2)
            case "constraint":
                head, body = "", self.literals(2, 3)
            case "negated":
                head, body = " ; ".join(self.literals(1, 2)), self.literals(1, 2)
            case _:
                head, body = heads[0], []

        if self.has_aggregates and body and dice.chance(0.35):
            body[0] = self.aggregate()
        return rule(head, body)

    def cost(self) -> str:
        dice = self.dice
        terms = f"{dice.weight()}{dice.pick('', '', '@1', '@2', '@-1')}{dice.pick('', ',x', ',y')}"
        body = ", ".join(self.literals(1, 2))
        return dice.pick(
            f":~ {body}. [{terms}]",
            f"#minimize {{ {terms} : {body} }}.",
            f"#maximize {{ {terms} : {body} }}.",
        )

    def show(self) -> str:
        if self.dice.chance(0.5):
            return self.dice.pick("#show.", *3 * [f"#show {signature(self.atom())}."])

        shown = self.dice.pick("s", "s(1)", "7", "-3", '"x y"', "(1,2)", "_u", self.atom())
        return f"#show {shown}{self.condition()}."

    def project(self) -> str:
        return f"#project {self.dice.pick(self.atom(), signature(self.atom()))}."

    def external(self) -> str:
        return f"#external {self.atom()}.{self.dice.external_value()}"

    def edge(self) -> str:
        start, end = self.dice.sample(range(3), 2)
        return f"#edge ({start},{end}){self.condition()}."

    def heuristic(self) -> str:
        modifier = self.dice.pick("sign", "level", "true", "false", "init", "factor")
        return f"#heuristic {self.atom()}{self.condition()}. [{self.dice.randint(-1, 2)},{modifier}]"
