"""Build the kernel with CFFI: at install through `ffibuilder`, or in place when run as a script."""

import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from cffi import FFI

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ROOT / "csrc"

# The completion bounds are summed while rounding down, and must not differ between machines.
POSIX_FLAGS = ["-std=c11", "-O3", "-pthread", "-frounding-math", "-ffp-contract=off"]
POSIX_FLAGS += ["-fvisibility=hidden"]
WINDOWS_FLAGS = ["/std:c11", "/fp:strict"]


def declarations() -> str:
    """The public header without its preprocessor lines, which CFFI does not read."""
    lines = (SOURCES / "tdtsp.h").read_text(encoding="utf-8").splitlines()
    return "\n".join(line for line in lines if not line.startswith("#"))


def builder(sources: Path) -> FFI:
    """The CFFI builder of `tdtsp.kernel._native`; TDTSP_CFLAGS adds compiler and linker flags."""
    extra = shlex.split(os.environ.get("TDTSP_CFLAGS", ""))
    windows = sys.platform == "win32"
    ffi = FFI()
    ffi.cdef(declarations() + '\nextern "Python" bool stop_requested(void *context);')
    ffi.set_source(
        "tdtsp.kernel._native",
        '#include "tdtsp.h"',
        sources=sorted(str(sources / path.relative_to(SOURCES)) for path in SOURCES.rglob("*.c")),
        depends=sorted(str(sources / path.relative_to(SOURCES)) for path in SOURCES.rglob("*.h")),
        include_dirs=[str(sources)],
        extra_compile_args=(WINDOWS_FLAGS if windows else POSIX_FLAGS) + extra,
        extra_link_args=([] if windows else ["-pthread", "-lm"]) + extra,
    )
    return ffi


ffibuilder = builder(Path("csrc"))  # setuptools wants paths relative to the project

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        built = Path(builder(SOURCES).compile(tmpdir=scratch))
        target = ROOT / "tdtsp" / "kernel" / built.name
        target.unlink(missing_ok=True)  # a running process keeps the old file
        shutil.copy(built, target)
