"""maturin's build backend, with the notices of what the wheel contains added to it.

HiGHS is compiled as make compiles it. If the system has no libclang, bindgen is pointed at the one that pip installed.
"""

import ctypes.util
import glob
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]
from maturin import *  # noqa: F403

HERE = Path(__file__).resolve().parent
os.environ.setdefault("CMAKE_TOOLCHAIN_FILE", str(HERE / "highs.cmake"))
if (platform.system(), platform.machine()) == ("Linux", "x86_64"):
    # As in the Makefile, rustc's allocator asks for huge pages.
    os.environ.setdefault("MALLOC_CONF", "thp:always,metadata_thp:always")
if "LIBCLANG_PATH" not in os.environ and not (
    glob.glob("/usr/lib/llvm-*/lib/libclang.so") or ctypes.util.find_library("clang")
):
    os.environ["LIBCLANG_PATH"] = str(distribution("libclang").locate_file("clang/native"))
    # That library comes without stddef.h and its like, so the C compiler lends its own.
    # On Windows it finds Visual Studio's.
    if compiler := shutil.which("cc"):
        asked = subprocess.run([compiler, "-print-file-name=include"], capture_output=True, text=True, check=True)
        os.environ.setdefault("BINDGEN_EXTRA_CLANG_ARGS", f"-isystem {shlex.quote(asked.stdout.strip())}")


def _notices() -> Path:
    """They lie at the root of the workspace, which a source distribution arranges in its own way."""
    line = "cargo locate-project --workspace --message-format plain"
    return Path(subprocess.check_output(line.split(), encoding="utf-8").strip()).with_name("NOTICES")


def build_wheel(
    wheel_directory: str, config_settings: dict[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    package, version = name.split("-")[:2]
    with tempfile.TemporaryDirectory() as scratch:
        tool, unpacked = [sys.executable, "-m", "wheel"], Path(scratch, f"{package}-{version}")
        subprocess.run([*tool, "unpack", "--dest", scratch, Path(wheel_directory, name)], check=True)
        shutil.copy(_notices(), unpacked / f"{package}-{version}.dist-info" / "licenses")
        subprocess.run([*tool, "pack", "--dest-dir", wheel_directory, unpacked], check=True)
    return name
