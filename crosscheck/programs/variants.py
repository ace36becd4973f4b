"""A second program for `equiv`: a rewrite that should keep the answer sets, or a mutation that may not.

The oracle decides which it was, so nothing here needs to be sound.
"""

import re

from .program import Dice, Program, rule

PLAIN_RULE = re.compile(r"([^:#{}]*?) ?:- ([^:{};]*)\.")
# A comma between literals has a space after it, and one between arguments has none.
SEPARATOR = ", "
MUTATIONS = [
    (r"not ", ""),
    (r"not ", "not not "),
    (r"(?<=:- )(?=[a-c])", "not not "),
    (r" >= ", " > "),
    (r" < ", " <= "),
    (r" != ", " = "),
    (r"\(1\)", "(2)"),
    (r"\{ ([^;:{}]*) \}(?=\.| :-)", r"\1"),
    (r"^([^:;#{}|%]+?)(?= :-)", r"{ \1 }"),
    (r"#minimize", "#maximize"),
    (r"@\d", "@1"),
    (r"(?<![\d-])[1-9](?=@)", "4"),
]


def variant(dice: Dice, program: Program, is_strong: bool = False) -> list[str]:
    statements = list(program.statements)
    rewrites = [reorder, repeat, weaken, add_tautology, unfold_choice, shift]
    if not is_strong:
        rewrites.append(restate_cost)
    if not is_strong and any(statement.startswith("#show") and "/" in statement for statement in statements):
        rewrites += 2 * [add_hidden_guess, name_body, add_hidden_cost]
    for _ in dice.times(1, 3):
        dice.choice(rewrites)(dice, statements, program.atoms or ["a"])

    for _ in range(dice.choice([0, 0, 1, 1, 2, 3])):
        if (program.is_mutable or is_strong) and statements:
            mutate(dice, statements)
        elif program.atoms:
            statements.append(rule("", [dice.sign() + dice.choice(program.atoms) for _ in dice.times(1, 2)]))
    return statements


def mutate(dice: Dice, statements: list[str]) -> None:
    index = dice.randrange(len(statements))
    places = [
        (match, replacement)
        for pattern, replacement in MUTATIONS
        for match in re.finditer(pattern, statements[index])
    ]

    if places and dice.chance(0.8):
        match, replacement = dice.choice(places)
        statements[index] = (
            match.string[: match.start()] + match.expand(replacement) + match.string[match.end() :]
        )
    elif "#const" not in statements[index]:
        del statements[index]


def plain_rules(statements: list[str]) -> list[tuple[int, str, list[str]]]:
    """The place, head and body of each rule that has no aggregate or condition."""
    matches = enumerate(map(PLAIN_RULE.fullmatch, statements))
    return [(index, match[1], match[2].split(SEPARATOR)) for index, match in matches if match]


def reorder(dice: Dice, statements: list[str], _atoms: list[str]) -> None:
    for index, head, body in plain_rules(statements):
        statements[index] = rule(head, dice.sample(body, len(body)))
    dice.shuffle(statements)


def repeat(dice: Dice, statements: list[str], _atoms: list[str]) -> None:
    """States something twice, with its variables renamed."""
    statement = dice.choice(statements)
    if "#const" not in statement:
        statements.append(re.sub(r"\bX\b", "Other", statement))


def weaken(dice: Dice, statements: list[str], atoms: list[str]) -> None:
    """Splits a rule into the cases in which an atom does and does not hold."""
    if rules := plain_rules(statements):
        index, head, body = dice.choice(rules)
        atom = dice.choice(atoms)
        statements[index] = rule(head, [*body, f"not {atom}"])
        statements.append(rule(head, [*body, dice.pick("not not ", "not not ", "") + atom]))


def add_tautology(dice: Dice, statements: list[str], atoms: list[str]) -> None:
    a, b = dice.choice(atoms), dice.choice(atoms)
    statements.append(dice.pick(f"{a} :- {a}, {b}.", f"{a} :- {b}, not {b}.", f"{a} ; {b} :- {a}."))


def unfold_choice(dice: Dice, statements: list[str], _atoms: list[str]) -> None:
    for index, statement in enumerate(statements):
        match = re.fullmatch(r"\{ ([^:{}.]*) \}\.", statement)
        if match and not re.search(r";\S", statement):
            form = dice.pick("{0} :- not not {0}.", "{0} ; not {0}.")
            statements[index] = " ".join(map(form.format, match[1].split("; ")))


def shift(dice: Dice, statements: list[str], _atoms: list[str]) -> None:
    """Keeps the answer sets unless there is a head cycle, and is seldom strongly equivalent."""
    for index, head, body in plain_rules(statements):
        atoms = head.split(" ; ")
        if len(atoms) > 1 and "not" not in head and dice.chance(0.7):
            shifted = [
                rule(atom, body + [f"not {other}" for other in atoms if other != atom]) for atom in atoms
            ]
            statements[index] = " ".join(shifted)


def add_hidden_guess(dice: Dice, statements: list[str], atoms: list[str]) -> None:
    atom = dice.choice(atoms)
    statements.append(
        dice.pick(
            "{ hidden }.",
            f"{{ hidden }}. :- hidden, not {atom}. :- {atom}, not hidden.",
            f"hidden ; secret :- {atom}. hidden :- secret. secret :- hidden.",
        )
    )


def restate_cost(dice: Dice, statements: list[str], atoms: list[str]) -> None:
    """Adds costs that cancel out, or that come to the same in every answer set."""
    atom, weight, priority = dice.choice(atoms), dice.pick("1", "3", "2000000000"), dice.pick("0", "1", "5")
    other = dice.pick(f"{atom}. [-{weight}", f"{atom}. [-{weight}", f"not {atom}. [{weight}")
    statements.append(f":~ {atom}. [{weight}@{priority},one] :~ {other}@{priority},other]")


def add_hidden_cost(dice: Dice, statements: list[str], atoms: list[str]) -> None:
    """A cost that the shown atoms do not decide. The least one may be 0."""
    forced = dice.pick("", "", f" :- {dice.choice(atoms)}, not toll.")
    statements.append(
        f"{{ toll }}. :~ toll. [{dice.pick('2', '2', '-1')}@{dice.pick('0', '1')},toll]{forced}"
    )


def name_body(dice: Dice, statements: list[str], _atoms: list[str]) -> None:
    """Derives a head through a hidden atom."""
    if rules := plain_rules(statements):
        index, head, body = dice.choice(rules)
        variables = sorted(set(re.findall(r"\b[A-Z][a-z]*\b", " ".join(body))))
        name = f"via({','.join([str(len(statements)), *variables])})"
        statements[index] = rule(name, body)
        statements.append(rule(head, [name]))
