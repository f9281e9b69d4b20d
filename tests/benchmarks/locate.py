"""seisdesk locate beside NonLinLoc and Hypoinverse, as whole processes. A peer that is not on PATH is left out."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.common import DATA, SEISDESK, run_process

CRUST3D, TOOLS = DATA / "crust3d", DATA.parent / "tools"


def repeat_catalogue(folder, times):
    header, *rows = (CRUST3D / "picks.csv").read_text().splitlines()
    rows = [row.split(",", 1) for row in rows]
    last = max(int(event) for event, _ in rows)
    lines = (f"{int(event) + copy * last},{rest}\n" for copy in range(times) for event, rest in rows)
    (folder / "picks.csv").write_text(f"{header}\n{''.join(lines)}")
    for name in "stations.csv", "model.csv":
        shutil.copyfile(CRUST3D / name, folder / name)


def compare(folder, uncertainty, peer, program, peer_runs, out):
    def score():
        return run_process([sys.executable, TOOLS / "score.py", out, CRUST3D / "truth.csv"])[2]

    inputs = ["--stations", folder / "stations.csv", "--picks", folder / "picks.csv", "--model", folder / "model.csv"]
    runs = [run_process([*SEISDESK, "locate", *inputs, "--uncertainty", uncertainty, "--out", out]) for _ in range(4)][
        1:
    ]
    seconds = statistics.median(run[0] for run in runs)
    print(f"seisdesk, {uncertainty}: {seconds:.2f} s, {max(run[1] for run in runs):.0f} MB\n  {score()}")
    if shutil.which(program):
        command = [sys.executable, TOOLS / "run_peers.py", peer, folder, out]
        theirs = statistics.median(float(run_process(command)[2]) for _ in range(peer_runs))
        print(f"{peer}: {theirs:.2f} s, {theirs / seconds:.1f} times as long\n  {score()}")
    else:
        print(f"{peer}: {program} is not on PATH")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print("crust3d, 600 events")
        compare(CRUST3D, "posterior", "nonlinloc", "NLLoc", 1, folder / "out.csv")
        print("crust3d repeated to 60,000 events")
        repeat_catalogue(folder, 100)
        compare(folder, "linear", "hypoinverse", "hyp1.40", 1, folder / "out.csv")


if __name__ == "__main__":
    main()
