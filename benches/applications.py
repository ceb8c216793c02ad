"""Times real programs on Tuff and on lavapipe, and prints a Markdown table.

glmark2 runs through Zink, and needs `glmark2`, `xvfb-run` and Mesa 25. The others run on request.
"""

import argparse
import ctypes
import os
import re
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SCENES = ["build", "texture", "shading:shading=phong", "bump", "effect2d", "desktop", "refract"]
ZINK = {"MESA_LOADER_DRIVER_OVERRIDE": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"}

Environment = dict[str, str]
Times = dict[str, float]


def run(command: list[Any], environment: Environment, folder: Path = ROOT) -> str:
    result = subprocess.run(
        command, env=environment, cwd=folder, capture_output=True, text=True, check=False
    )
    if result.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{result.stdout[-500:]}{result.stderr[-500:]}")
    return result.stdout


def glmark2(environment: Environment) -> Times:
    scenes = [f"--benchmark={scene}:duration=2" for scene in SCENES]
    output = run(["xvfb-run", "-a", "glmark2", "--off-screen", *scenes], environment | ZINK)
    if not re.search(r"GL_RENDERER: +zink", output):
        sys.exit("glmark2 did not use Zink")
    frames = re.findall(r"\[(\w+)\].*FrameTime: ([\d.]+) ms", output)
    return {f"glmark2 {scene}, a frame": float(milliseconds) for scene, milliseconds in frames}


def ggml(folder: Path, environment: Environment) -> Times:
    command = [sys.executable, __file__, "--ggml", folder, "--multiply"]
    first, *later = map(float, run(command, environment | {"GGML_VK_VISIBLE_DEVICES": "0"}).split())
    return {"ggml matmul, first run": first, "ggml matmul, steady": min(later)}


def multiply(folder: Path, size: int = 512) -> None:
    """Multiplies two matrices a few times with ggml, and prints each time."""
    for name in ("libggml-base.so", "libggml-vulkan.so"):
        ctypes.CDLL(str(folder / name), ctypes.RTLD_GLOBAL)

    def call(name: str, *arguments: Any) -> Any:
        function = getattr(ctypes.CDLL(None), f"ggml_{name}")
        function.restype = ctypes.c_int64
        return function(*(ctypes.c_int64(it) if isinstance(it, int) else it for it in arguments))

    class Parameters(ctypes.Structure):
        _fields_ = (("size", ctypes.c_size_t), ("at", ctypes.c_void_p), ("lazy", ctypes.c_bool))

    backend, context = call("backend_vk_init", 0), call("init", Parameters(1 << 22, None, True))
    factors = [call("new_tensor_2d", context, 0, size, size) for _ in range(2)]
    product, graph = call("mul_mat", context, *factors), call("new_graph", context)
    call("build_forward_expand", graph, product)
    call("backend_alloc_ctx_tensors", context, backend)
    halves = struct.pack("f", 0.5) * size * size
    for factor in factors:
        call("backend_tensor_set", factor, halves, 0, len(halves))
    result = ctypes.create_string_buffer(len(halves))
    for _ in range(4):
        start = time.perf_counter()
        call("backend_graph_compute", backend, graph)
        call("backend_tensor_get", product, result, 0, len(result))
        print(1e3 * (time.perf_counter() - start))
    if result.raw != struct.pack("f", size / 4) * size * size:
        sys.exit("the product is wrong")


def conformance(deqp: Path, cases: Path, environment: Environment) -> Times:
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--deqp-caselist-file={cases}", f"--deqp-log-filename={folder}/log.qpa"]
        options += ["--deqp-log-images=disable", "--deqp-shadercache=disable"]
        start = time.perf_counter()
        run([deqp, *options], environment, deqp.parent)
        return {"conformance sample": 1e3 * (time.perf_counter() - start)}


def parse_arguments() -> argparse.Namespace:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuff", type=path, default=ROOT / "icd_manifest.json", help="manifest")
    parser.add_argument("--lavapipe", type=path, default="/usr/share/vulkan/icd.d/lvp_icd.json")
    parser.add_argument("--ggml", type=path, help="the folder of libggml-vulkan.so")
    parser.add_argument("--deqp", type=path, nargs=2, metavar=("DEQP_VK", "CASE_LIST"))
    parser.add_argument("--multiply", action="store_true", help=argparse.SUPPRESS)
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    if arguments.multiply:
        return multiply(arguments.ggml)
    programs: list[Callable[[Environment], Times]] = [glmark2]
    if arguments.ggml:
        programs.append(partial(ggml, arguments.ggml))
    if arguments.deqp:
        programs.append(partial(conformance, *arguments.deqp))

    common = os.environ | {"MESA_SHADER_CACHE_DISABLE": "true"}
    drivers = [
        common | dict.fromkeys(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"], str(manifest))
        for manifest in (arguments.tuff, arguments.lavapipe)
    ]
    print("| | Tuff, ms | lavapipe, ms | Speed-up |\n|---|--:|--:|--:|")
    for program in programs:
        ours, theirs = map(program, drivers)
        for name, own in ours.items():
            print(f"| {name} | {own:.1f} | {theirs[name]:.1f} | {theirs[name] / own:.2f}× |")


if __name__ == "__main__":
    main()
