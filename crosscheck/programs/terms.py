"""Programs about terms: arithmetic up to the 32-bit limits, comparisons, and constants.

Two things are left out because clingo has no answer to compare with: it traps on dividing the least integer
by -1, and never ends an interval that ends at the greatest.
"""

from .program import INT_MAX, Dice, Program, rule

LARGE = [255, 1000, 32768, 46340, 46341, 65535, 65536, 86400, 10**6, 10**9, 2**30, INT_MAX - 1, INT_MAX]
OTHER_TERMS = [
    "a",
    "-a",
    "f(1)",
    "-f(a,2)",
    "(1,2)",
    "()",
    "(a,)",
    '"s"',
    '"a b"',
    '"\\\\"',
    '"ü"',
    "#inf",
    "#sup",
]


def number(dice: Dice) -> str:
    if dice.chance(0.6):
        return str(dice.randint(-4, 9))

    value = dice.choice([dice.choice(LARGE), dice.choice(LARGE), dice.getrandbits(dice.randint(4, 31))])
    spelling = dice.choice(6 * ["{}"] + ["0x{:x}", "0x{:X}", "0o{:o}", "0b{:b}"]).format(value)
    return dice.pick(spelling, spelling, spelling, f"-{spelling}", f"(-{spelling}-1)")


def expression(dice: Dice, scope: list[str], depth: int) -> str:
    if depth == 0:
        return dice.choice(scope) if scope and dice.chance(0.6) else number(dice)

    left = expression(dice, scope, depth - 1)
    match dice.weighted(binary=10, division=3, power=1, unary=2):
        case "binary":
            right = expression(dice, scope, dice.randrange(depth))
            text = f"{left} {dice.pick('+', '+', '-', '-', '*', '*', '&', '?', '^')} {right}"
        case "division":
            operator = dice.pick("/", "\\")
            text = f"({left}) {operator} {dice.choice([0, 1, 2, 3, 7, -2, -5, 65536, INT_MAX])}"
        case "power":
            text = f"{left} ** {dice.choice([0, 1, 2, 3, 31, -1])}"
        case _:
            text = dice.pick(f"-({left})", f"~({left})", f"|{left}|")

    return f"({text})" if dice.chance(0.7) else text


def linear(dice: Dice, scope: list[str]) -> str:
    """What the grounder derives bounds from, and solves for a variable."""
    variable = dice.choice(scope)
    return dice.pick(
        variable,
        f"{variable} + {number(dice)}",
        f"{number(dice)} * {variable}",
        f"{dice.randint(2, 5)} * {variable} - {dice.choice(scope)}",
    )


def comparisons(dice: Dice, scope: list[str]) -> list[str]:
    variable = dice.choice(scope)
    match dice.weighted(range=4, chain=1, linear=3, variables=2, any=2):
        case "range":
            # clingo may walk through the whole range, so wide ones are rare.
            end = dice.choice(LARGE[:8] if dice.chance(0.05) else [3, 5, 10, 100])
            return [f"{dice.randint(-3, 2)} <= {variable}", f"{variable} < {end}"]
        case "chain":
            return [f"{dice.randint(-3, 2)} < {variable} <= {dice.randint(0, 9)}"]
        case "linear":
            return [f"{linear(dice, scope)} {dice.relation()} {number(dice)}"]
        case "variables":
            return [f"{dice.choice(scope)} {dice.relation()} {dice.choice(scope)}" for _ in dice.times(1, 2)]
    return [f"{dice.sign()}{expression(dice, scope, 1)} {dice.relation()} {expression(dice, scope, 1)}"]


def arithmetic(dice: Dice) -> Program:
    values = [number(dice) if dice.chance(0.85) else dice.choice(OTHER_TERMS) for _ in dice.times(1, 3)]
    statements = [f"v({'; '.join(values)})."]
    if dice.chance(0.2):
        start = dice.choice([-2, 0, INT_MAX - 3, -INT_MAX])
        statements.append(f"v({start}..{start + dice.randint(-1, 2)}).")
    statements.append(dice.pick("u(X) :- v(X).", "{ u(X) : v(X) } 2.", "1 { u(X) : v(X) } 1."))

    for index in dice.times(1, 4):
        scope = dice.choice([["X"], ["X"], ["X", "Y"]])
        body = [f"u({variable})" for variable in scope]
        for _ in dice.times(0, 2):
            body += comparisons(dice, scope)

        result = expression(dice, scope, dice.randint(1, 3))
        match dice.weighted(head=3, assigned=3, linear=3, scaled=2, matched=1, bounded=1, aggregate=1):
            case "assigned":
                body.append(f"Z = {result}")
            case "linear":
                body.append(f"Z = {linear(dice, scope)}")
            case "scaled":
                # The product fits for small values, and may not at the ends of the range.
                factor = dice.choice([1, -1]) * dice.choice([10**7, 10**8, 2**28, 10**9])
                body += ["-3 <= X", f"X < {dice.choice([3, 10, 300])}", f"Z = {factor} * X"]
            case "matched":
                body.append(f"v({dice.choice([1, 2, 3, -2])} * Z + {dice.randint(-3, 3)})")
            case "bounded":
                body += [f"{dice.randint(-3, 1)} <= Z", f"Z < {dice.randint(0, 4)}"]
            case "aggregate":
                body.append(f"Z = {dice.pick('#sum', '#min', '#max', '#count')} {{ L : v(L) }}")
            case _:
                statements.append(rule(f"w({index},{result})", body))
                continue

        dice.shuffle(body)
        statements.append(rule(f"w({index},Z)", body))

    if dice.chance(0.25):
        statements.append(dice.pick(":- not w(0,_).", ":~ w(I,Z). [Z@I]", ":~ u(X). [X]", "#show w/2."))
    return Program(statements, [], ["u/1", "w/2"])


def constants(dice: Dice) -> Program:
    """Constants that refer to each other, are set more than once, and share their names with predicates."""
    names = dice.sample(["k", "m", "n", "top", "p"], dice.randint(2, 4))
    statements = []
    given = []

    for index, name in enumerate(names):
        # Only earlier names, as a cycle is an error.
        known = names if dice.chance(0.01) else names[:index]
        if dice.chance(0.85):
            statements.append(
                f"#const {name} = {constant_value(dice, known)}.{dice.pick('', '', ' [default]')}"
            )
        if dice.chance(0.25):
            statements.append(f"#const {name} = {constant_value(dice, known)}. [override]")
        elif dice.chance(0.4):
            given.append(f"{name}={constant_value(dice, known)}")

    for name in names:
        other = dice.choice(names)
        statements.append(f"value({name},{other}).")
        statements.append(
            dice.pick(
                f"{{ p(1..{name}) }} 1.",
                f"{{ q({name};{other}) }}.",
                f"{dice.pick('', '-')}{name}.",
                f"{{ {dice.pick('', '-')}{name}({other}) }}.",
                f"less({name}) :- {name} < {other}.",
                f"r(-{name},f({other})) :- not {other}.",
                f"#show s({name}) : value({name},_).",
                f"#show {name}.",
                f":~ value(X,_). [{name}@{other},X]",
            )
        )

    dice.shuffle(statements)
    return Program(statements, ["p(1)", "q(2)"], ["value/2"], given)


def constant_value(dice: Dice, known: list[str]) -> str:
    if known and dice.chance(0.5):
        return dice.pick("V", "V", "V+1", "-V", "f(V)").replace("V", dice.choice(known))
    return str(dice.randint(0, 3)) if dice.chance(0.8) else dice.choice(OTHER_TERMS)
