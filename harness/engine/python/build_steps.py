"""What setuptools does beyond copying the modules: the Makefile builds libknnjoin for them."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py


class BuildWithLibrary(build_py):  # type: ignore[misc]
    """Installs no system package. A reader whose library is missing is left out."""

    def run(self) -> None:
        super().run()
        package = Path("harness/engine/python" if self.editable_mode else self.build_lib, "knnjoin")
        with tempfile.TemporaryDirectory() as build:
            settings = [f"BUILD={build}", "WITH_FILES=auto", "INSTALL_DEPS=0", "CFLAGS=-O2"]
            jobs = f"-j{len(os.sched_getaffinity(0))}"
            subprocess.run(["make", jobs, "shared-library", *settings], check=True)
            shutil.copy(next(Path(build).glob("libknnjoin.so.*")), package / "_libknnjoin.so")


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    """The library is loaded by ctypes, so one wheel serves every version of Python."""

    def finalize_options(self) -> None:
        self.distribution.has_ext_modules = lambda: True
        super().finalize_options()

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]
