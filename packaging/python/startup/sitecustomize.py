"""Runs as Python starts under `tuff run`, from a folder at the front of PYTHONPATH.

It installs the switch for wgpu-py, takes its folder off the path, and runs the `sitecustomize` that
it would otherwise hide. Any version of Python must be able to run it.
"""

import os
import sys

# Older versions cannot parse the switch, nor run a wgpu-py that has it.
if sys.hexversion >= 0x03090000:
    __import__("_tuff_wgpu").install()

folder = os.path.dirname(os.path.abspath(__file__))
sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != folder]

this_module = sys.modules.pop(__name__)
try:
    __import__(__name__)
except ImportError as error:
    if getattr(error, "name", __name__) != __name__:
        raise
    # The import that is under way expects to find a module.
    sys.modules[__name__] = this_module
