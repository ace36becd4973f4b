"""The ways in which a check can end other than by agreement."""


class Mismatch(Exception):
    """The command and the oracle disagree."""


class Skip(Exception):
    """The case decides nothing: it is too large to list, or meets a deliberate refusal."""


class Invalid(Exception):
    """clingo does not ground the program."""


class NoAnswer(Exception):
    """The program grounds, but this oracle cannot list its answer sets."""


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise Mismatch(complaint)


def require_equal(what: str, got: object, expected: object) -> None:
    if got != expected:
        raise Mismatch(f"{what}: got {got}, expected {expected}")
