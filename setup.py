"""Compile the C kernel; everything else is declared in pyproject.toml."""

from setuptools import setup

setup(
    cffi_modules=["csrc/build.py:ffibuilder"],
    # The stable ABI: one wheel a platform serves CPython 3.11 and every later version.
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
