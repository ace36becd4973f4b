"""How `.ci/run` runs its steps, with stand-in commands."""

import os
import re
import subprocess
from pathlib import Path

import pytest

STEPS = Path(__file__).resolve().parents[2] / ".ci/steps.sh"


def run(folder, script, cores=2):
    """The result, and the table as a dictionary from each step to how it ended."""
    words = ["bash", "-c", f'set -euo pipefail; source "$0"; {script}', STEPS]
    environment = os.environ | {"OMP_NUM_THREADS": str(cores)}  # nproc obeys this.
    result = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True, timeout=60)
    rows = re.findall(r"^ +\d+  (ok|FAILED) +(.*)$", result.stdout, re.MULTILINE)
    return result, {step: ending for ending, step in rows}


def test_steps_run_side_by_side_and_their_outputs_stay_apart(tmp_path):
    def step(own, other):
        return f"'echo {own}1; touch {own}; until [ -e {other} ]; do sleep 0.01; done; echo {own}2'"

    result, table = run(tmp_path, f"side_by_side {step('a', 'b')} {step('b', 'a')}; alone true")
    assert result.returncode == 0 and list(table.values()) == ["ok"] * 3
    assert "\na1\na2\n" in result.stdout and "\nb1\nb2\n" in result.stdout


@pytest.mark.parametrize("runner", ["alone", "side_by_side"])
@pytest.mark.parametrize("failure", ["exit 3", "exit 255", "false | cat", "kill -KILL $$"])
def test_a_failure_shows_its_output_and_ends_the_run(tmp_path, runner, failure):
    step = f"expr 6 + 1; {failure}"
    result, table = run(tmp_path, f"alone true; {runner} '{step}'; alone :")
    assert result.returncode == 1 and "\n7\n" in result.stdout
    assert table == {"true": "ok", step: "FAILED"}


def test_no_step_starts_after_a_failure(tmp_path):
    result, table = run(tmp_path, "side_by_side true false :", cores=1)
    assert (result.returncode, table) == (1, {"true": "ok", "false": "FAILED"})
