"""Feeds `folsom` a file past each limit, under a cap on memory and time, and prints what it took to refuse it.

python3 fuzz/limits.py target/release/folsom
"""

import bz2
import gzip
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

# What a browser can give a worker at most.
MEMORY_BYTES = 4 << 30
CPU_SECONDS = 60
HEADER, ROW = b"time,ghi\n", b"2016-02-21 12:00:00,1\n"


def repeated(start: bytes, part: bytes, size: int) -> bytes:
    """A gzip file that unpacks to `start` and then at least `size` bytes of `part`."""
    block = part * ((4 << 20) // len(part))
    return gzip.compress(start) + gzip.compress(block) * (size // len(block) + 1)


def wide(columns: int, cell: bytes) -> tuple[bytes, bytes]:
    return HEADER[:-1] + b",x" * columns + b"\n", ROW[:-1] + cell * columns + b"\n"


def cases() -> list[tuple[str, bytes, str]]:
    """Each one's name, content and what its refusal must say."""
    return [
        ("rows", repeated(HEADER, ROW, 1 << 30), "20 million rows"),
        ("blank lines", repeated(HEADER + ROW, b"\n", 5 << 30), "20 million rows"),
        ("only blank lines", repeated(b"", b"\n", 5 << 30), "empty"),
        ("notes", repeated(HEADER + ROW, b"time,ghi\n", 5 << 30), "lines of text"),
        ("columns", b"".join(wide(9000, b",1")), "8192 columns"),
        ("cells", repeated(*wide(4000, b",1"), 1 << 30), "250 million cells"),
        ("unsure numbers", repeated(*wide(4000, b",1.234"), 2 << 30), "250 million cells"),
        ("line", repeated(HEADER + ROW, b"7", 5 << 30), "256 KiB"),
        ("line in bzip2", bz2.compress(HEADER + ROW) + bz2.compress(b"7" * (4 << 20)) * 2000, "256 KiB"),
        ("text", repeated(b"time,ghi,note\n", ROW[:-1] + b"," + b"x" * 9000 + b"\n", 5 << 30), "4 GiB"),
        ("year 9999", HEADER + ROW + b"9999-01-01 00:00:00,1\n", "cannot be right"),
        ("span", HEADER + ROW + b"2016-02-21 12:01:00,1\n2100-01-01 00:00:00,1\n", "40 years"),
        ("span in seconds", HEADER + ROW + b"2016-02-21 12:00:01,1\n2017-08-01 00:00:00,1\n", "only 3 rows"),
    ]


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def is_refused(folsom: str, name: str, content: bytes, cause: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "station.csv")
        path.write_bytes(content)
        command = [folsom, "features", path.name, "--out", "out", "--threads", "2"]
        process = subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True, preexec_fn=cap)
        message = "".join(process.stderr or [])
        _, status, usage = os.wait4(process.pid, 0)
    is_good = os.waitstatus_to_exitcode(status) == 1 and cause in message and message.count("\n") == 1
    took = f"{usage.ru_utime + usage.ru_stime:5.1f} s {usage.ru_maxrss >> 10:5} MB"
    print(f"{'ok' if is_good else 'FAILED':6} {name:17} {took}  {message.strip()[:150]}", flush=True)
    return is_good


if __name__ == "__main__":
    results = [is_refused(os.path.abspath(sys.argv[1]), *case) for case in cases()]
    sys.exit(not all(results))
