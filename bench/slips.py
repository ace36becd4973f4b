"""Makes small mistakes in a program's text, of the kinds that people make."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

# Comments, strings, scripts and the statements that decide nothing.
IGNORED = re.compile(
    r'%\*.*?\*%|%[^\n]*|"(?:\\.|[^"\\])*"|#script.*?#end\s*\.|#(?:show|minimi[sz]e|maximi[sz]e|include)[^.]*\.',
    re.DOTALL,
)
STATEMENT = re.compile(r"[^\s.](?:[^.]|\.\.)*\.")
NAME = r"(?<![\w#])(?!not\b)[a-z]\w*"
VARIABLE = r"(?<!\w)[A-Z]\w*"
ATOM = rf"{NAME}\([^()]*\)"
RELATION = r"!=|<=|>=|==|<|>|="
COMPARISON = rf",\s*[\w+-]+\s*(?:{RELATION})\s*[\w+-]+(?=\s*[,.])"


@dataclass(frozen=True)
class Slip:
    kind: str
    start: int
    end: int
    text: str

    def made_in(self, text: str) -> str:
        return text[: self.start] + self.text + text[self.end :]


@dataclass(frozen=True)
class Site:
    """A match within a statement, with the whole program."""

    match: re.Match[str]
    program: str
    generator: random.Random

    def other(self, pattern: str, within: str) -> str:
        found: list[str] = sorted(set(re.findall(pattern, within)) - {self.match[0]})
        return self.generator.choice(found or [self.match[0]])

    def misspelt(self) -> str:
        word = self.match[0]
        at = self.generator.randrange(1, len(word) - 1)
        swapped = word[:at] + word[at + 1] + word[at] + word[at + 2 :]
        return self.generator.choice([swapped, word[:at] + word[at + 1 :], word[:at] + word[at] + word[at:]])

    def moved(self, *distances: int) -> str:
        return str(max(0, int(self.match[0]) + self.generator.choice(distances)))


KINDS: dict[str, tuple[str, Callable[[Site], str]]] = {
    "typo": (rf"{NAME}\w{{3}}", Site.misspelt),
    "near number": (r"(?<![\w/])\d+", lambda site: site.moved(-1, 1)),
    "far number": (r"(?<![\w/])\d+", lambda site: site.moved(-10, -5, -3, 3, 5, 10)),
    "comparison": (RELATION, lambda site: site.other(RELATION, "!= <= >= < > =")),
    "not left out": (r"\bnot\s+", lambda _: ""),
    "not added": (rf"(?<=[,-] ){ATOM}", lambda site: f"not {site.match[0]}"),
    "other variable": (VARIABLE, lambda site: site.other(VARIABLE, site.match.string)),
    "variable in lower case": (VARIABLE, lambda site: site.match[0].lower()),
    "other predicate": (rf"{NAME}(?=\()", lambda site: site.other(rf"{NAME}(?=\()", site.program)),
    "arguments swapped": (r"(?<=[(,])(\w+)(, ?)(\w+)(?=[,)])", lambda site: site.match.expand(r"\3\2\1")),
    "argument left out": (r", ?\w+(?=\))", lambda _: ""),
    "argument added": (
        r"(?<=\w)(?=\))",
        lambda site: "," + site.other(VARIABLE + "|0", site.match.string + " 0"),
    ),
    "offset left out": (r"(?<=\w) ?[+-] ?1\b", lambda _: ""),
    "offset added": (
        rf"{VARIABLE}(?=[,)])",
        lambda site: site.match[0] + site.generator.choice(["+1", "-1"]),
    ),
    "other operator": (r"(?<=\w)[+*-](?=\w)", lambda site: site.other(r"[+-]", "+-")),
    "guard left out": (COMPARISON, lambda _: ""),
    "literal left out": (rf", *(?:not )?{ATOM}(?=\s*[,.])", lambda _: ""),
    "braces left out": (r"^\{([^:;{}]*)\}(?=\s*(?::-|\.))", lambda site: site.match[1]),
    "tuple cut short": (r"(?<=[{] )(\w+),\w+(?= ?:)", lambda site: site.match[1]),
    "statement left out": (r"(?s)^.*$", lambda _: ""),
}


def slips(text: str, kind: str, generator: random.Random) -> Iterator[Slip]:
    """All of one kind, in a random order."""
    code = IGNORED.sub(lambda match: " " * len(match[0]), text)
    pattern, mistake = KINDS[kind]
    sites = [
        (statement.start(), Site(match, code, generator))
        for statement in STATEMENT.finditer(code)
        for match in re.finditer(pattern, statement[0])
    ]
    generator.shuffle(sites)
    for offset, site in sites:
        if (wrong := mistake(site)) != site.match[0]:
            yield Slip(kind, offset + site.match.start(), offset + site.match.end(), wrong)
