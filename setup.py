"""Builds the compiled engine. If that fails the install goes on, with the sources alone."""

import os
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

VERSION = runpy.run_path("minuit_shell/version.py")
LIBRARY = VERSION["library_name"]()
DIRECTIVES = {"language_level": 3, "infer_types": True, "binding": False}
# A fused multiply-add or fast-math would round otherwise than Python does.
FLAGS = ["-O3", "-g0", "-fno-plt", "-ffp-contract=off", "-fno-fast-math", "-w"]


class BuildEngine(build_ext):
    """All the modules go into one library, so that they are used together or not at all."""

    def run(self):
        for folder in (".", self.build_lib):
            for old in Path(folder, "minuit_shell").glob(VERSION["LIBRARY_PREFIX"] + "*"):
                if not old.name.startswith(LIBRARY):
                    old.unlink()
        super().run()

    def build_extension(self, engine):
        if self.compiler.compiler_type != "unix":
            raise CompileError("the engine is compiled only by GCC or Clang")
        library = self.get_ext_fullpath(engine.name)
        built = Path("minuit_shell", Path(library).name)  # by an editable install
        if built.exists() and not self.force:
            self.mkpath(str(Path(library).parent))
            self.copy_file(str(built), library)
            return
        trial = Path(self.build_temp, "trial.c")  # without a compiler, fail before Cython's work
        trial.parent.mkdir(parents=True, exist_ok=True)
        trial.write_text("#include <Python.h>\n")
        self._compile(str(trial))
        with ThreadPoolExecutor(os.cpu_count()) as compilers:
            objects = list(compilers.map(self._compile, map(self._translate, engine.sources)))
        self.compiler.link_shared_object(objects, library)

    def _translate(self, source):
        try:
            from Cython.Build import cythonize

            # An annotation would demand the very type, and the session is given what users pass.
            is_typed = "/engine/" in source or "/fcn/" in source
            directives = DIRECTIVES | {"annotation_typing": is_typed}
            (module,) = cythonize(
                source, build_dir=self.build_temp, compiler_directives=directives, force=True
            )
        except Exception as error:
            raise CompileError(f"Cython cannot translate {source}: {error!r}") from error
        return module.sources[0]

    def _compile(self, source):
        import numpy

        folders = [".", numpy.get_include()]
        (made,) = self.compiler.compile(
            [source], self.build_temp, include_dirs=folders, extra_postargs=FLAGS
        )
        return made


setup(
    ext_modules=[
        Extension(
            f"minuit_shell.{LIBRARY}",
            [f"minuit_shell/{module}.py" for module in VERSION["COMPILED"]],
            optional=True,
        )
    ],
    cmdclass={"build_ext": BuildEngine},
)
