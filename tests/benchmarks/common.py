import os
import subprocess
import sys
import time
from pathlib import Path

DATA = Path(os.environ.get("SEISDESK_TEST_DATA", Path(__file__).parents[3] / "shared" / "data")).resolve()
SEISDESK = [sys.executable, "-m", "seisdesk"]


def run_process(command):
    """Wall seconds, peak megabytes and standard output of a whole process."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, output.strip()
