"""Start-up and panning on 300 channels, beside Snuffler if SNUFFLER_PYTHON names a Python with pyrocko."""

import json
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.archives import write_archive
from tests.benchmarks.common import run_process


def probe(action, folder, home):
    os.environ["SEISDESK_HOME"] = str(home)
    return json.loads(run_process([sys.executable, "-m", "tests.benchmarks.probe", action, time.time(), folder])[2])


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch, folder = Path(name), Path(name) / "records"
        write_archive(folder, 600)
        ours = probe("pan", folder, scratch / "home")
        for label, homes in ("new to it", "abc"), ("indexed", ["home"] * 3):
            runs = [probe("open", folder, scratch / home) for home in homes]
            seconds = statistics.median(run["first_traces_s"] for run in runs)
            print(f"start to first traces, files {label}: {seconds:.2f} s")
        theirs = {}
        if python := os.environ.get("SNUFFLER_PYTHON"):
            script = Path(__file__).with_name("snuffler_probe.py")
            for label in "new to it", "indexed":
                theirs = json.loads(run_process([python, "-P", script, time.time(), folder])[2].splitlines()[-1])
                print(f"Snuffler, files {label}: {theirs['first_traces_s']:.2f} s")
        print(f"median ms a pan step, traces {ours['width']:.0f} pixels wide")
        for case in (case for case in ours if " x " in case):
            print(f"  {case:22}{ours[case]:6.1f}" + (f"   Snuffler {theirs[case]:6.0f}" if theirs else ""))


if __name__ == "__main__":
    main()
