"""Selects Tuff, the software Vulkan driver, for this process and its children.

Run `pytest --tuff`. Or, in a `conftest.py` or any program, before anything creates a Vulkan instance:

    import tuff

    tuff.use()
"""

from __future__ import annotations

import json
import os
import subprocess
from importlib import metadata
from pathlib import Path

from . import _tuff_wgpu

__all__ = ["command", "environment", "use"]


def command() -> Path:
    """The `tuff` command that was installed with this module."""
    recorded = [Path(str(file.locate())) for file in metadata.files("tuff-vulkan") or []]
    # `pip install --target` puts it beside the module, whatever the record says.
    name = "tuff.exe" if os.name == "nt" else "tuff"
    for path in [Path(__file__).parent.parent / "bin" / name, *recorded]:
        if path.name == name and path.is_file():
            return path.resolve()
    raise FileNotFoundError("the tuff command is missing: reinstall tuff-vulkan")


def environment(**options: object) -> dict[str, str]:
    """The variables that select Tuff.

    The options are those of `tuff env`, as in `environment(threads=2, gl=True)`.
    """
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not False and value is not None
    ]
    arguments = [str(command()), "env", "--format=json", *flags]
    result = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False)
    if result.returncode != 0:
        raise RuntimeError(result.stderr.partition("\n")[0])
    variables: dict[str, str] = json.loads(result.stdout)
    return variables


def use(**options: object) -> None:
    """Puts the variables of `environment` into `os.environ`, and has wgpu-py heed them."""
    os.environ.update(environment(**options))
    _tuff_wgpu.install()
