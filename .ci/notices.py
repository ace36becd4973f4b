"""Writes THIRD-PARTY-NOTICES from Cargo.lock and the licence files of the crates.

With --check it writes nothing, and fails if that file is out of date.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NOTICES = ROOT / "THIRD-PARTY-NOTICES"
TARGETS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "aarch64-apple-darwin"]
# build.rs links this crate's library, so Cargo does not list it for any target.
LINKED_BY_BUILD_SCRIPT = "clingox-sys"

# They are looked for in all folders, as some crates bundle C++ with licences of its own.
LICENCE_FILE = re.compile(r"(^|\.)((un)?licen[cs]e|copying|copyright|notice|third.party)", re.IGNORECASE)
NOT_LINKED = {"assets", "benches", "examples", "test", "tests"}

INTRODUCTION = """\
Third-party notices

aspkern is under the MIT licence. Its command and its Python package also contain the crates below,
some of which bundle C++: clingox-sys has gringo and clasp, cadical-sys has CaDiCaL, and goatd has
FlowCutter. They contain the Rust standard library too, which is copyright The Rust Project
Contributors, and is under the MIT licence or the Apache License 2.0. The texts of all these licences
follow.

`./x notices` generates this file from Cargo.lock.
"""


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    version: str
    licence: str
    folder: Path

    def licence_files(self) -> list[Path]:
        files = (path.relative_to(self.folder) for path in self.folder.rglob("*") if path.is_file())
        named = (path for path in files if LICENCE_FILE.search(path.name) and path.suffix != ".rs")
        found = sorted(path for path in named if NOT_LINKED.isdisjoint(path.parts))
        if not found:
            sys.exit(f"notices: {self.name} {self.version} has no licence file")
        return found


def cargo(*words: str) -> str:
    command = ["cargo", *words, "--locked", "--quiet"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates() -> Iterator[Crate]:
    """Build scripts and macros only run while compiling, so they are left out."""
    targets = [f"--target={target}" for target in TARGETS]
    tree = cargo("tree", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none", *targets)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    for package in json.loads(cargo("metadata", "--format-version=1"))["packages"]:
        name, version = package["name"], package["version"]
        if package["source"] and ((name, f"v{version}") in linked or name == LINKED_BY_BUILD_SCRIPT):
            yield Crate(name, version, package["license"], Path(package["manifest_path"]).parent)


def notices() -> str:
    crates = sorted(linked_crates())
    # Texts that differ only in their layout are printed once.
    text_from_words: dict[str, str] = {}
    files_from_words: dict[str, list[str]] = defaultdict(list)
    for crate in crates:
        for file in crate.licence_files():
            text = (crate.folder / file).read_text("utf-8")
            words = " ".join(text.split())
            text_from_words.setdefault(words, "\n".join(map(str.rstrip, text.splitlines())).strip("\n"))
            files_from_words[words].append(f"{crate.name} {crate.version}: {file}")

    sections = [INTRODUCTION, "".join(f"{it.name} {it.version}: {it.licence}\n" for it in crates)]
    for words, text in text_from_words.items():
        sections.append("\n".join(["=" * 80, *files_from_words[words], "=" * 80, "", text, ""]))
    return "\n".join(sections)


def main() -> None:
    if sys.argv[1:] != ["--check"]:
        NOTICES.write_text(notices(), "utf-8")
    elif NOTICES.read_text("utf-8") != notices():
        sys.exit(f"notices: {NOTICES.name} is out of date; run ./x notices")


if __name__ == "__main__":
    main()
