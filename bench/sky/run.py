"""Sky features of Folsom-sized frames in a .tar.bz2: the command and the page beside Python, on two cores."""

import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sky_archive import turned_frames, write_archive

HERE = Path(__file__).parent
FRAMES = int(os.environ.get("FOLSOM_SKY_FRAMES", "400"))
RADIUS = "600"


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def timed(*command: str | Path) -> Run:
    """The memory is the peak of the largest process."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes, output)


def check(name: str, csv: str, expected: np.ndarray) -> None:
    """Means and deviations must be within 0.5% or 0.002 of Python's, and entropies within 0.03."""
    found = np.loadtxt(io.StringIO(csv), delimiter=",", skiprows=1, usecols=range(1, 16))
    allowed = np.where(np.arange(15) % 3 == 2, 0.03, np.maximum(0.005 * np.abs(expected), 0.002))
    if found.shape != expected.shape or (np.abs(found - expected) > allowed).any():
        sys.exit(f"the features of {name} differ from Python's")


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "frames.tar.bz2"
        frame = Path(os.environ["FOLSOM_SHARED"]) / "data/folsom/20140101_190706.jpg"
        write_archive(archive, turned_frames(frame, 40), FRAMES)
        print(f"{FRAMES} frames of 1536 x 1536 in {archive.stat().st_size / 1e6:.0f} MB")
        single, double = (timed(sys.executable, HERE / "sky_peer.py", archive, RADIUS, count) for count in "12")
        command = timed(os.environ["FOLSOM_BIN"], "images", archive, "--radius", RADIUS, "--threads", "2")
        page = json.loads(timed("node", HERE / "page.mjs", archive, f"radius={RADIUS}").output)
    rows = {
        "Python, one process": single,
        "Python, two processes": double,
        "folsom images": command,
        "The page": Run(page["seconds"], page["cpu"], max(size or 0 for size in page["memory"]), page["csv"]),
    }
    for name in list(rows)[2:]:
        check(name, rows[name].output, np.loadtxt(io.StringIO(single.output), delimiter=","))
    print(f"{'':24}{'images/s':>10}{'x one process':>15}{'x two':>8}{'CPU ms/image':>14}{'peak MB':>10}")
    for name, run in rows.items():
        ratios = f"{single.seconds / run.seconds:15.1f}{double.seconds / run.seconds:8.1f}"
        print(
            f"{name:24}{FRAMES / run.seconds:10.1f}{ratios}{1000 * run.cpu_seconds / FRAMES:14.1f}{run.megabytes:10.0f}"
        )


if __name__ == "__main__":
    main()
