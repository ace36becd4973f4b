"""Programs on both sides of the sizes at which aspkern changes its method.

Each family names the thresholds that it is for. Most derive many atoms from a few guessed ones, so that they
are large and yet have few enough answer sets to list.
"""

from .program import INT_MAX, Dice, Program, rule

BITS = ["bit(0)", "bit(1)", "bit(2)"]


def from_bits(dice: Dice, head: str, domain: str, bits: int) -> str:
    """A rule that makes the head a different function of two bits for most values of I."""
    return f"{head} :- {domain}, bit(I\\{bits}), {dice.pick('', 'not ')}bit(I/{bits}\\{bits})."


def some_costs(dice: Dice, atom: str) -> list[str]:
    if dice.chance(0.7):
        return []
    return [f":~ {atom}. [{dice.pick('1', 'I', 'I-3', '-1')}@{dice.pick('0', 'I&1')},I]"]


def sums(dice: Dice) -> Program:
    """Decision diagrams, sorting networks with and without merging, and adders; inside loops and outside."""
    length = dice.choice([dice.randint(2, 10), dice.randint(2, 10), dice.around(16, 16, 32)])
    is_recursive = dice.chance(0.3)
    # Inside a loop there is no adder, and the other circuits grow with the weights.
    largest = dice.choice(
        [1, 3, 9, 100] + ([] if is_recursive and length > 10 else [10**5, INT_MAX // length])
    )
    weights = [dice.randint(1, largest) * (-1 if dice.chance(0.08) else 1) for _ in range(length)]
    statements = [f"w({'; '.join(f'{index},{weight}' for index, weight in enumerate(weights))})."]

    if length <= 6:
        statements.append("{ in(I) : w(I,_) }.")
    else:
        bits = dice.randint(4, 6)
        statements += [f"{{ bit(0..{bits - 1}) }}.", from_bits(dice, "in(I)", "w(I,_)", bits)]

    total = f"#sum {{ W,I : {dice.pick('', '', '', 'not ')}in(I), w(I,W) }}"
    for index in dice.times(1, 3):
        bound = sum(dice.sample(weights, dice.randint(1, length // 2 + 1))) + dice.randint(-1, 1)
        relation = ">=" if is_recursive else dice.relation()
        statements.append(
            f"{dice.pick('ok(K)', 'ok(K)', '{ ok(K) }')} :- K = {index}, {total} {relation} {bound}."
        )
        if is_recursive:
            statements.append(f"in({dice.randrange(length)}) :- ok({index}).")

    statements.append(dice.pick(":- not ok(0).", ":- ok(0), not ok(1).", ":- ok(0), in(0).", "#show ok/1."))
    return Program(
        statements + some_costs(dice, "in(I)"), ["ok(0)", "in(1)"], ["ok/1"], is_mutable=largest < 10
    )


def reachability(dice: Dice, nodes: int, degree: int) -> Program:
    bits = dice.randint(2, 4)
    arcs = [
        f"{start},{end},{dice.randrange(bits + 1)}"
        for start in range(nodes)
        for end in sorted({(start + 1) % nodes, *dice.sample(range(nodes), min(degree, nodes) - 1)})
    ]
    statements = [
        f"arc({'; '.join(arcs)}).",
        f"{{ bit(0..{bits - 1}) }}. bit({bits}).",
        dice.pick("reach(0).", "reach(0) :- bit(0).", "reach(0) ; reach(1).", "{ reach(0) }."),
        "reach(Y) :- reach(X), arc(X,Y,B), bit(B).",
        dice.pick(f":- not reach({nodes - 1}).", ":- reach(1), not reach(2).", ":- bit(1), not reach(1)."),
        "#show reach/1. #show bit/1.",
    ]
    if dice.chance(0.3):
        statements.append("reach(Y) :- arc(Y,_,_), 2 { reach(X) : arc(X,Y,_) }.")
    if dice.chance(0.15):
        statements.append(f"#edge (X,Y) : arc(X,Y,B), bit(B), B < {bits}.")

    return Program(statements + some_costs(dice, "reach(I)"), [*BITS, "reach(1)"], ["reach/1", "bit/1"])


def loops(dice: Dice) -> Program:
    """Vertex elimination, unfolding and level numbers; more and fewer than 8 supports of an atom."""
    nodes = dice.randint(3, 12)
    program = reachability(dice, nodes, dice.choice([1, 2, 2, 3, dice.around(8)]))
    program.is_mutable = True
    return program


def long_loops(dice: Dice) -> Program:
    """Level numbers of more and fewer than 6 digits."""
    return reachability(dice, dice.around(32, 64, 100), dice.randint(2, 5))


def dense_loops(dice: Dice) -> Program:
    """About 64 atoms of a loop at the counter's boundary, in a component above its quick size."""
    nodes = dice.around(64)
    program = reachability(dice, nodes, nodes)
    program.commands = ("count",)
    return program


def long_rules(dice: Dice) -> Program:
    """Disjunctions of about 5 atoms, bodies of about 12 and 16 literals, 4 constraints, shared bodies."""
    statements = ["{ bit(0..3) }.", from_bits(dice, "in(I)", "I = 0..19", 4)]
    width = dice.around(5, 5, 11)
    statements.append(
        rule(f"one(I) : I = 1..{width}", dice.choice([[], ["bit(0)"], ["in(1)", "not bit(3)"]]))
    )

    if dice.chance(0.3):
        # Saturation, which makes a head cycle and large unfounded sets.
        statements += [
            f"one(1..{width}) :- full.",
            f"full :- one(I), {dice.pick('in(I)', 'not in(I)', 'I > 1')}.",
        ]

    def literal() -> str:
        return dice.choice([f"not one({dice.randint(1, width)})", f"{dice.sign()}in({dice.randrange(20)})"])

    shared = [literal() for _ in dice.times(1, 4)]
    for index in dice.times(1, 4):
        statements.append(rule(f"some({index % 2})", [*shared, literal()]))
    statements.append(f"all :- not in(I) : I = 1..{dice.around(12, 16)}.")
    statements.append(dice.pick(":- all, one(1).", ":- some(0), not all.", "{ some(1) } :- all."))
    statements += [rule("", [f"one({dice.randint(1, width)})", literal()]) for _ in range(dice.around(4))]

    return Program(
        statements + some_costs(dice, "one(I)"), [*BITS, "all"], ["one/1", "all/0"], is_mutable=True
    )


def pieces(dice: Dice) -> Program:
    """About 32 independent parts. Most have one answer set, but only search shows that."""
    loose = dice.randint(0, 3)
    statements = [
        f"part(1..{dice.around(32, 32, 64)}).",
        "{ x(I); y(I) } :- part(I).",
        ":- x(I), not y(I).",
        ":- y(I), not x(I).",
        f":- part(I), not x(I), not y(I), I > {loose}.",
        dice.pick(
            "z(I) :- x(I), y(I).", "z(I) ; u(I) :- x(I), I < 3.", ":- x(30), y(30).", "#project x(1..2)."
        ),
        dice.pick("#show x/1.", "#show x/1. #show z/1."),
    ]
    return Program(statements + some_costs(dice, "x(I)"), ["x(1)", "y(2)"], ["x/1"])


def many_answers(dice: Dice) -> Program:
    """About 16, 1,000 and 4,096 answer sets: where the race, quick listing and progress reports change."""
    total = dice.around(1000, 1000, 4096) if dice.chance(0.12) else dice.around(16)
    statements = [
        f"{{ bit(0..{total.bit_length() - 1}) }}.",
        f":- #sum {{ 2**I : bit(I) }} >= {total}.",
        "both(I) :- bit(I), bit(I+1).",
    ]
    return Program(statements + some_costs(dice, "both(I)"), BITS, ["bit/1"], wants_all=True)


def wide_answers(dice: Dice) -> Program:
    """An enumeration of about 2^18 values, which fills the queue between the engine and the printer."""
    statements = [
        "{ bit(0..9) }.",
        f"index(1..{dice.around(246)}).",
        "#show bit/1. #show rare/1.",
        "rare(I) :- index(I), bit(I\\10), bit(I/10\\10), not bit(I/3\\10), not bit(I/7\\10).",
    ]
    return Program(statements, commands=("solve",), wants_all=True)


def padded(dice: Dice) -> Program:
    """So large that only the first answer sets are verified: 2 million over its size, and at least 16."""
    bits = dice.choice([9, 9, 9, 9, 9, 9, 8, 8, 7, 5])
    size = dice.around(125_000) if bits == 5 else int(2_000_000 / 2**bits * dice.choice([0.8, 1.2, 2, 3]))
    statements = [
        f"filler(1..{size}).",
        f"{{ bit(0..{bits - 1}) }}.",
        "copy(I) :- bit(I).",
        dice.pick("gap(I) :- bit(I), not bit(I+1).", "gap(0) :- 3 { bit(I) }.", ":- not 2 { bit(I) }."),
        "#show bit/1. #show copy/1. #show gap/1.",
    ]
    if dice.chance(0.6):
        statements.append(dice.pick(":~ not bit(0). [1]", f":~ not {bits // 2} {{ bit(I) }}. [1]"))

    verified = max(16, 2_000_000 // (size + 10 * bits))
    return Program(statements, commands=("solve",), wants_all=True, critical_limit=verified)


def chains(dice: Dice) -> Program:
    """A component of about the counter's quick size, 2,000, or with about 20,000 edges for its sweeps."""
    length = dice.around(7000) if dice.chance(0.05) else dice.randint(100, 700)
    statements = [
        f"{{ step(1..{length}) }}.",
        ":- step(I), not step(I-1), I > 1.",
        f":- step(I), not step(I+1), I < {length}, I\\{length // 4} != 0.",
        dice.pick(":- step(I), step(I+1), not step(I+2), I < 9.", "far :- step(I), not step(I+2)."),
        "#show step(1). #show far/0.",
    ]
    return Program(statements, ["step(1)", "step(90)"], commands=("count", "count", "solve"))


def puzzles(dice: Dice) -> Program:
    """Up to some thousand conflicts, which outlasts the quick attempts and an engine's head start."""
    size = dice.choice([4, 5, 5, 6, 6, 7, 8])
    statements = [f"1 {{ at(I,1..{size}) }} 1 :- I = 1..{size}.", ":- at(I,J), at(K,J), I < K."]
    if dice.chance(0.5):
        statements.append(f":- at(I,{size}).")
    else:
        statements.append(":- at(I,J), at(K,L), I < K, K-I = |L-J|.")

    commands = ("solve", "count", "kernel", "equiv") if size < 7 else ("solve", "count")
    return Program(statements + some_costs(dice, "at(I,1)"), ["at(1,2)"], ["at/2"], commands=commands)


def networks(dice: Dice) -> Program:
    """Up to 2^17 answer sets with loops, for the counter's cache and its race with enumeration."""
    nodes = dice.randint(4, 9)
    pairs = [(start, end) for start in range(nodes) for end in range(nodes) if start != end]
    links = dice.sample(pairs, min(len(pairs), dice.choice([8, 10, 11, 12, 13, 14, 17])))
    statements = [
        f"link({'; '.join(f'{start},{end}' for start, end in links)}).",
        "{ up(X,Y) } :- link(X,Y).",
        "reach(0).",
        "reach(Y) :- reach(X), up(X,Y).",
        dice.pick("reach(X) :- reach(Y), up(X,Y).", "reach(Y) :- link(Y,_), 2 { reach(X) : up(X,Y) }."),
        dice.pick(f":- not reach({nodes - 1}).", ":- reach(1), not reach(2).", ":- not 3 { reach(X) }."),
    ]
    return Program(statements, commands=("total",))


def copies(dice: Dice) -> Program:
    """Counts on both sides of 2 billion, 2^64 and 2^127. Copies share only the atom `on`."""

    def atom() -> str:
        return f"x(C,{dice.randrange(4)})"

    statements = ["{ on }.", "{ x(C,0..1) } :- C = 1..copies."]
    for _ in dice.times(1, 5):
        head = dice.pick(atom(), atom(), f"{{ {atom()} }}", "")
        body = [dice.sign() + atom(), dice.sign() + dice.pick("on", atom())]
        statements.append(rule(head, ["C = 1..copies", *body]))

    return Program(statements, commands=("copies",))
