"""maturin's build backend, after pointing bindgen at the libclang that pip installed if the system has none."""

import ctypes.util
import glob
import os
import subprocess
from importlib.metadata import distribution

from maturin import *  # type: ignore[import-untyped]  # noqa: F403

if "LIBCLANG_PATH" not in os.environ and not (
    glob.glob("/usr/lib/llvm-*/lib/libclang.so") or ctypes.util.find_library("clang")
):
    os.environ["LIBCLANG_PATH"] = str(distribution("libclang").locate_file("clang/native"))
    # That library comes without stddef.h and its like, so the C compiler lends its own.
    headers = subprocess.run(["cc", "-print-file-name=include"], capture_output=True, text=True, check=True).stdout
    os.environ.setdefault("BINDGEN_EXTRA_CLANG_ARGS", f"-isystem {headers.strip()}")
