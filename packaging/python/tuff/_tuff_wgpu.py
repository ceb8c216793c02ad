"""Makes wgpu-py heed two variables that wgpu heeds in Rust.

They are WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER, without which wgpu hides Tuff, and
WGPU_BACKEND=vulkan, without which it may prefer OpenGL. Every Python program under `tuff run` loads
this module, so it keeps its imports light.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BACKEND = "wgpu.backends.wgpu_native"
ALLOW_NONCOMPLIANT = "InstanceFlag.AllowUnderlyingNoncompliantAdapter"


def install() -> None:
    """Takes effect at once if wgpu-py's bindings are loaded, and else when they are."""
    if not any(isinstance(finder, ImportWatcher) for finder in sys.meta_path):
        sys.meta_path.insert(0, ImportWatcher())
    wrap_instance_creation()


class ImportWatcher:
    """Finds no module. More of wgpu-py is imported between its bindings and any instance."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name.startswith("wgpu."):
            wrap_instance_creation()


def wrap_instance_creation() -> None:
    """Wraps the native call, so that wgpu-py's own `set_instance_extras` works as ever."""
    bindings: Any = sys.modules.get(f"{BACKEND}._ffi")
    flags = getattr(sys.modules.get(f"{BACKEND}._mappings"), "native_flags", {})
    if not hasattr(bindings, "lib") or ALLOW_NONCOMPLIANT not in flags:
        return
    create = bindings.lib.wgpuCreateInstance
    if getattr(create, "heeds_variables", False):
        return

    def create_instance(descriptor: Any) -> Any:
        descriptor = descriptor or bindings.ffi.new("WGPUInstanceDescriptor *")
        extras = find_extras(bindings, descriptor)
        if not extras:
            extras = add_extras(bindings, descriptor)
            extras.flags = flags["InstanceFlag.Default"]
        apply_variables(flags, extras)
        return create(descriptor)

    vars(create_instance)["heeds_variables"] = True
    # cffi keeps a library's functions here, and refuses plain assignment.
    vars(bindings.lib)["wgpuCreateInstance"] = create_instance


def find_extras(bindings: Any, descriptor: Any) -> Any:
    link = descriptor.nextInChain
    while link and link.sType != bindings.lib.WGPUSType_InstanceExtras:
        link = link.next
    return bindings.ffi.cast("WGPUInstanceExtras *", link)


def add_extras(bindings: Any, descriptor: Any) -> Any:
    """Chains blank extras. They last as long as the result is kept."""
    extras = bindings.ffi.new("WGPUInstanceExtras *")
    extras.chain.sType = bindings.lib.WGPUSType_InstanceExtras
    extras.chain.next = descriptor.nextInChain
    descriptor.nextInChain = bindings.ffi.cast("WGPUChainedStruct *", extras)
    return extras


def apply_variables(flags: dict[str, int], extras: Any) -> None:
    if os.environ.get("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "0") != "0":
        extras.flags |= flags[ALLOW_NONCOMPLIANT]
    # A back end that the program or wgpu-py's own variable names comes first.
    is_open = extras.backends == flags["InstanceBackend.All"]
    is_open = is_open and not os.environ.get("WGPU_BACKEND_TYPE")
    if is_open and os.environ.get("WGPU_BACKEND", "").strip().lower() in ("vulkan", "vk"):
        extras.backends = flags["InstanceBackend.Vulkan"]
