"""Counts a DIMACS file with Ganak or TiDiDi: `python peer_count.py ganak|tididi FILE`."""

import sys


def ganak(path: str) -> object:
    import pyganak

    counter = pyganak.Counter()
    with open(path) as lines:
        for words in map(str.split, lines):
            if words[0] == "p":
                counter.new_vars(int(words[2]))
            elif words[0] != "c":
                counter.add_clause([int(word) for word in words[:-1]])
    return counter.count()


def tididi(path: str) -> object:
    import tididi_cnf

    return tididi_cnf.count_file(path).count


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    print({"ganak": ganak, "tididi": tididi}[sys.argv[1]](sys.argv[2]))
