#!/usr/bin/env python3
"""Checks a device against a Vulkan profile, and prints what it lacks.

Usage: check_profile.py PROFILES NAME

PROFILES is a file in the Khronos profile schema, and NAME is one of its
profiles. The device is the first that `vulkaninfo` finds, which must be as
new as the profile. The exit status is 1 if anything is lacking.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# From the least to the most that a device can offer.
INDEPENDENCE = [
    f"VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_{it}" for it in ("NONE", "32_BIT_ONLY", "ALL")
]

# Properties that restrict programs when they are true.
RESTRICTIONS = {"residencyAlignedMipSize"}


def members(structures: Json) -> Iterator[tuple[str, Any]]:
    """Each member by its own name, which stays the same when it is promoted."""
    for name, value in structures.items():
        if isinstance(value, dict) and "width" not in value:
            yield from members(value)
        else:
            yield name, value


def suffices(name: str, have: Any, need: Any) -> bool:
    """Whether a feature or a property is at least as good as a profile needs."""
    if have is None:
        return False
    if isinstance(need, bool):
        return need or not have if name in RESTRICTIONS else have or not need
    if isinstance(need, dict):
        return all(suffices(name, have[key], need[key]) for key in need)
    if isinstance(need, str):
        ranked = need in INDEPENDENCE
        return have in (INDEPENDENCE[INDEPENDENCE.index(need) :] if ranked else [need])
    if isinstance(need, list):
        if all(isinstance(it, str) for it in need):
            return set(need) <= set(have)
        if name.endswith("Range"):
            return bool(have[0] <= need[0] and have[1] >= need[1])
        return all(suffices(name, *pair) for pair in zip(have, need, strict=True))
    if name.endswith("ID"):
        return bool(have == need)
    is_ceiling = name.startswith("min") or name.endswith(("Granularity", "Alignment"))
    return bool(have <= need if is_ceiling else have >= need)


def lacking(device: Json, needs: Json) -> Iterator[str]:
    """What a device lacks of one set of capabilities."""
    for name, version in needs.get("extensions", {}).items():
        if device["extensions"].get(name, 0) < version:
            yield name
    tables = [(device[kind], needs.get(kind, {})) for kind in ("features", "properties")]
    for name, features in needs.get("formats", {}).items():
        tables.append((device["formats"].get(name, {}), features))
    for offered, needed in tables:
        have = dict(members(offered))
        for name, need in members(needed):
            if not suffices(name, have.get(name), need):
                yield f"{name}: {have.get(name)}, not {need}"
    for family in needs.get("queueFamiliesProperties", []):
        options = (dict(members(it)) for it in device["queueFamiliesProperties"])
        if not any(
            all(suffices(name, have.get(name), need) for name, need in members(family))
            for have in options
        ):
            yield f"a queue family like {family}"


def version(profile: Json) -> list[int]:
    """The Vulkan version that a profile needs, or that a device has."""
    return [int(part) for part in profile["api-version"].split(".")]


def check(report: Json, profiles: Json, name: str) -> Iterator[str]:
    """What a device lacks of a profile, and of those that it builds on."""
    device, profile = report["capabilities"]["device"], profiles["profiles"][name]
    if version(next(iter(report["profiles"].values()))) < version(profile):
        yield f"Vulkan {profile['api-version']}"
    for base in profile.get("profiles", []):
        yield from check(report, profiles, base)
    for entry in profile["capabilities"]:
        # A list gives alternatives, of which one is enough.
        names = [entry] if isinstance(entry, str) else entry
        gaps = [list(lacking(device, profiles["capabilities"][it])) for it in names]
        yield from min(gaps, key=len)


def describe_device() -> Json:
    """What `vulkaninfo` exports, with the instance's extensions added."""
    with tempfile.NamedTemporaryFile("r") as file:
        subprocess.run(["vulkaninfo", "--json", "-o", file.name], check=True)
        report: Json = json.load(file)
    summary = subprocess.check_output(["vulkaninfo", "--summary"], text=True)
    for name, revision in re.findall(r"(VK_\w+) *: extension revision (\d+)", summary):
        report["capabilities"]["device"]["extensions"][name] = int(revision)
    return report


def main() -> int:
    """Runs the command line."""
    if len(sys.argv) != 3:
        print(__doc__, file=sys.stderr)
        return 2
    profiles, name = json.loads(Path(sys.argv[1]).read_text()), sys.argv[2]
    if name not in profiles["profiles"]:
        print(f"{name} is none of {', '.join(profiles['profiles'])}", file=sys.stderr)
        return 2
    gaps = list(check(describe_device(), profiles, name))
    print(*gaps or [f"The device meets {name}."], sep="\n")
    return 1 if gaps else 0


if __name__ == "__main__":
    sys.exit(main())
