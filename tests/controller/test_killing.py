import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks the processes that it kills")
def test_a_hundred_kills_lose_no_finished_edit(tmp_path):
    command = [sys.executable, "-m", "tests.support.killing", tmp_path, "100"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=600, check=False
    )
    assert done.returncode == 0, done.stderr
    interrupted, steps = map(int, done.stdout.split())
    assert interrupted > 0
    assert steps > 20
