"""Counts the generated instructions that each kernel runs, with AVX2 and with NEON, under qemu.

qemu logs every block that it runs, which is slow. So the kernels have their small sizes, but the
code that is made for long work. scripts/count-instructions builds what this needs, and starts it.

Usage: instructions.py X86_BENCHMARK X86_DRIVER ARM_BENCHMARK ARM_DRIVER [KERNEL]...
"""

import os
import statistics
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

ATTEMPTS = 10
KERNELS = [
    "hash",
    "mandelbrot",
    "trace",
    "nbody",
    "saxpy",
    "transform",
    "particles",
    "sparse",
    "stencil-whole",
    "stencil-sliced",
    "blur",
    "tonemap",
    "matmul",
    "transpose",
    "reduce",
    "scan",
    "sort",
    "histogram",
]


def count(log: Iterable[bytes]) -> int:
    """The instructions that qemu's log says were run.

    It has a line for each run of a block, and before the first, a mark for each instruction.
    """
    runs: Counter[bytes] = Counter()
    lengths: dict[bytes, int] = {}
    length = 0
    for line in log:
        if line.startswith(b"Trace"):
            runs[line] += 1
            if length:
                lengths[line], length = length, 0
        elif line.startswith(b" ---- "):
            length += 1
    return sum(times * lengths[block] for block, times in runs.items())


def run(emulator: list[str], program: list[str], options: list[str]) -> tuple[int, str]:
    """Runs a kernel. Gives the count of its log, and the addresses of its generated code."""
    settings = {"TUFF_THREADS": "1", "TUFF_DEBUG": "perf,hot"}
    # Without randomization, the code has the same addresses in each run.
    command = ["setarch", "--addr-no-randomize", *emulator, *options, *program]
    with subprocess.Popen(command, env=os.environ | settings, stderr=subprocess.PIPE) as process:
        routines = Path(f"/tmp/perf-{process.pid}.map")
        # An earlier process with the same number may have left one.
        routines.unlink(missing_ok=True)
        total = count(process.stderr or [])
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    ranges = ["0x{}+0x{}".format(*line.split()) for line in routines.read_text().splitlines()]
    routines.unlink()
    return total, ",".join(ranges)


def measure(emulator: list[str], benchmark: str, driver: str, kernel: str) -> int:
    program = [benchmark, "--small", "--once", kernel, driver]
    _, code = run(emulator, program, [])
    # Threads map memory in no fixed order, so now and then the code moves after all.
    for _ in range(ATTEMPTS):
        total, again = run(emulator, program, ["-d", "op,exec,nochain", "-dfilter", code])
        if again == code:
            return total
        code = again
    sys.exit(f"the code of {kernel} keeps moving")


def main(
    x86_benchmark: str, x86_driver: str, arm_benchmark: str, arm_driver: str, *only: str
) -> None:
    ratios = []
    print("| | AVX2, thousands | NEON, thousands | Ratio |\n|---|--:|--:|--:|")
    for kernel in only or KERNELS:
        avx2 = measure(["qemu-x86_64", "-cpu", "max"], x86_benchmark, x86_driver, kernel)
        neon = measure(["qemu-aarch64"], arm_benchmark, arm_driver, kernel)
        ratios.append(neon / avx2)
        print(f"| {kernel} | {avx2 / 1e3:.1f} | {neon / 1e3:.1f} | {neon / avx2:.2f}× |")
    print(f"| Geometric mean | | | {statistics.geometric_mean(ratios):.2f}× |")


if __name__ == "__main__":
    main(*sys.argv[1:])
