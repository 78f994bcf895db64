"""A pytest plugin for a Python that has no kernels built: they can be imported, and any use of one fails.

Reading, checking and reporting run no kernel, but import modules that name some.
"""

import sys
from importlib.machinery import ModuleSpec


class _AbsentKernels:
    def find_spec(self, name, *_):
        is_kernel = name.startswith("runcut.") and name.endswith("._native")
        return ModuleSpec(name, self) if is_kernel else None

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        module.__getattr__ = _absent


def _absent(name):
    if name.startswith("__"):
        raise AttributeError(name)

    def refuse(*_, **__):
        raise RuntimeError(f"the tests of the road engines must not run the kernel {name}")

    return type(name, (), {"__new__": refuse})


sys.meta_path.insert(0, _AbsentKernels())
