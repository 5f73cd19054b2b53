"""Time the whole ``geounc adjust --json`` process beside its peers.

    python -m tests.benchmarks.adjustment [gama] [start] [growth]

``gama`` needs ``gama-local`` on PATH. The grids come from ../shared/tools/make_network.py.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks import shapes
from tests.support import SHARED


def measure(arguments, repeats=1):
    """The least wall time in seconds, and the peak memory in MB."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - start)
        if status:
            sys.exit(f"failed: {arguments}")
    return min(times), usage.ru_maxrss / 1024


def least_in_turn(first, second, repeats):
    """Alternated, so that both meet the same load."""
    times = [(measure(first)[0], measure(second)[0]) for _ in range(repeats)]
    return map(min, zip(*times, strict=True))


def command(*arguments):
    return [sys.executable, "-m", "geounc", *map(str, arguments), "--json"]


def ours(path, repeats=3):
    return measure(command("adjust", path), repeats)


def generated(folder, *arguments):
    """Made by another process, as a child would be charged with this one's memory."""
    path = folder / "network.gkf"
    with path.open("wb") as file:
        subprocess.run([sys.executable, *map(str, arguments)], stdout=file, check=True)
    return path


def grid(folder, *options):
    return generated(folder, SHARED / "tools/make_network.py", *options)


def shaped(folder, name, count):
    return generated(folder, "-c", f"import {shapes.__name__} as s; print(s.{name}({count}))")


def gama(folder):
    if not shutil.which("gama-local"):
        print("gama-local is not on PATH")
        return
    for name in ("2500", "4900", "railway-survey"):
        path = grid(folder, name) if name.isdigit() else SHARED / f"networks/suite/{name}.gkf"
        options = ["--algorithm", "envelope", "--cov-band", "1", "--xml", folder / "out.xml"]
        (seconds, memory), theirs = ours(path), measure(["gama-local", path, *options])
        print(
            f"{name}: {seconds:.2f} s, {memory:.0f} MB; "
            f"Gama {theirs[0]:.1f} s, {theirs[1]:.0f} MB; "
            f"{theirs[0] / seconds:.1f} times faster in 1/{theirs[1] / memory:.1f} of the memory"
        )


def start(folder):
    imports, seconds = least_in_turn(
        [sys.executable, "-c", "import numpy, scipy.sparse, scipy.linalg"],
        command("adjust", grid(folder, 100)),
        15,
    )
    print(
        f"100 points: {seconds:.2f} s, {seconds / imports:.2f} times the imports ({imports:.2f} s)"
    )


def growth(folder):
    cases = {
        "grid": (10_000, lambda count: grid(folder, count)),
        "3D grid": (4000, lambda count: grid(folder, count, "--3d")),
        "traverse": (10_000, lambda count: shaped(folder, "traverse", count)),
        "levelling": (10_000, lambda count: shaped(folder, "levelling", count)),
        "side shots": (2000, lambda count: shaped(folder, "side_shots", count)),
    }
    for name, (count, make) in cases.items():
        few, many = make(count).replace(folder / "few.gkf"), make(10 * count)
        # A long run cannot dodge the machine's load, so the short ones around it are averaged.
        runs = [ours(path, 1) for path in (few, few, few, many, few, few)][1:]
        large, memory = runs.pop(2)
        small = sum(seconds for seconds, _ in runs) / len(runs)
        print(
            f"{name}: {count} points {small:.2f} s; {10 * count} points {large:.2f} s, "
            f"{memory:.0f} MB; {large / small:.1f} times"
        )


def run(parts):
    with tempfile.TemporaryDirectory() as scratch:
        # An installed package has its bytecode, so compiling is no part of any time.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(scratch, "bytecode"))
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))


if __name__ == "__main__":
    run({"gama": gama, "start": start, "growth": growth})
