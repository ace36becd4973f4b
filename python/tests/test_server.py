"""The grounder server and the limits, beside what a Python process may do."""

import subprocess
import sys

COUNT = "assert aspkern.Program(text='{ p(1..3) }. q(X) :- p(X).').count() == 8"


def run(script, folder):
    subprocess.run([sys.executable, "-c", script], cwd=folder, check=True, timeout=60)


def test_grounding_never_forks_the_interpreter(tmp_path):
    # OpenBLAS's handler waits for its threads, and this one ends the process.
    script = f"""
import ctypes, aspkern
libc = ctypes.CDLL(None)
libc.__register_atfork(libc.abort, None, None, None)
open("importlib.py", "w").write("raise SystemExit")
{COUNT}
"""
    run(script, tmp_path)


def test_a_forked_child_grounds_too_although_it_closes_all_descriptors(tmp_path):
    script = f"""
import os, aspkern
{COUNT}
if os.fork() == 0:
    os.closerange(3, 100)
    {COUNT}
    os._exit(0)
assert os.wait()[1] == 0
{COUNT}
"""
    run(script, tmp_path)


def test_a_server_that_was_killed_is_replaced(tmp_path):
    script = f"""
import os, subprocess, aspkern
{COUNT}
server = int(subprocess.check_output(["pgrep", "-P", str(os.getpid())]))
os.kill(server, 9)
os.waitid(os.P_PID, server, os.WEXITED | os.WNOWAIT)
{COUNT}
"""
    run(script, tmp_path)


def test_a_cap_on_memory_raises_and_leaves_the_interpreter_alive(tmp_path):
    script = f"""
import resource, aspkern
program = aspkern.Program(text="{{ p(1..500000) }}. :- p(X), p(X+1).")
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (100 << 20), resource.RLIM_INFINITY))
try:
    list(program.solve(engine="kernel"))
except aspkern.BudgetError as error:
    assert "memory limit" in str(error)
else:
    raise SystemExit("it fitted")
resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
{COUNT}
"""
    run(script, tmp_path)
