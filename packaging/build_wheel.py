"""Packs the tree that scripts/package lays out, and the `tuff` module, as a wheel.

Usage: build_wheel.py TREE VERSION PLATFORM_TAG OUTPUT_FOLDER
"""

import base64
import hashlib
import stat
import sys
import zipfile
from pathlib import Path

NAME = "tuff_vulkan"
ROOT = Path(__file__).resolve().parent.parent


def contents(tree: Path, version: str, tag: str) -> dict[str, bytes]:
    """The wheel's files but for its record. pip puts `scripts` in bin/ and `data` above that."""
    data, info = f"{NAME}-{version}.data", f"{NAME}-{version}.dist-info"
    sources = {
        **{f"tuff/{path.name}": path for path in sorted(ROOT.glob("packaging/python/tuff/*.py"))},
        **{f"{data}/scripts/{path.name}": path for path in tree.glob("bin/*")},
        **{f"{data}/data/share/tuff/{path.name}": path for path in sorted(tree.glob("lib/tuff/*"))},
        **{f"{info}/licenses/{path.name}": path for path in sorted(ROOT.glob("LICENSE-*"))},
    }
    texts = {
        "tuff/py.typed": "",
        f"{info}/METADATA": (
            f"Metadata-Version: 2.1\nName: tuff-vulkan\nVersion: {version}\n"
            "Summary: A software Vulkan driver for testing without a GPU\n"
            "License: MIT OR Apache-2.0\nRequires-Python: >=3.9\n"
        ),
        f"{info}/entry_points.txt": "[pytest11]\ntuff = tuff.pytest_plugin\n",
        f"{info}/WHEEL": (
            f"Wheel-Version: 1.0\nGenerator: tuff\nRoot-Is-Purelib: false\nTag: {tag}\n"
        ),
    }
    files = {name: path.read_bytes() for name, path in sources.items()}
    return files | {name: text.encode() for name, text in texts.items()}


def record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def main(tree: str, version: str, platform: str, output: str) -> None:
    tag = f"py3-none-{platform}"
    files = contents(Path(tree), version, tag)
    record = f"{NAME}-{version}.dist-info/RECORD"
    lines = [record_line(name, data) for name, data in files.items()]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()
    with zipfile.ZipFile(Path(output, f"{NAME}-{version}-{tag}.whl"), "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (stat.S_IFREG | (0o755 if "/scripts/" in name else 0o644)) << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    main(*sys.argv[1:])
