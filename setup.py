"""Builds the compiled engine. If that fails the install goes on, with the sources alone."""

import runpy
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

VERSION = runpy.run_path("minuit_shell/version.py")
DIRECTIVES = {"language_level": 3, "infer_types": True, "binding": False}
# A fused multiply-add or fast-math would round otherwise than Python does.
FLAGS = ["-O2", "-g0", "-ffp-contract=off", "-fno-fast-math", "-w"]


class BuildEngine(build_ext):
    def run(self):
        for folder in (".", self.build_lib):
            for old in Path(folder, "minuit_shell").glob(VERSION["LIBRARY_PREFIX"] + "*"):
                old.unlink()
        super().run()

    def build_extension(self, engine):
        if self.compiler.compiler_type != "unix":
            raise CompileError("the engine is compiled only by GCC or Clang")
        objects = self._compile_all(engine.sources)
        self.compiler.link_shared_object(objects, self.get_ext_fullpath(engine.name))

    def _compile_all(self, sources):
        import numpy
        from Cython.Build import cythonize

        def translate(source):
            # An annotation would demand the very type, and the session is given what users pass.
            directives = DIRECTIVES | {"annotation_typing": "/session/" not in source}
            (module,) = cythonize(
                source, build_dir=self.build_temp, compiler_directives=directives, quiet=True
            )
            return module.sources[0]

        def compile_c(source):
            target = Path(source).with_suffix(".o")
            header = Path("minuit_shell/engine/machine.h")
            changed = max(path.stat().st_mtime for path in (Path(source), header))
            if not target.exists() or target.stat().st_mtime < changed:
                folders = [".", numpy.get_include()]
                (made,) = self.compiler.compile(
                    [source], self.build_temp, include_dirs=folders, extra_postargs=FLAGS
                )
                Path(made).replace(target)
            return str(target)

        with ThreadPoolExecutor(cpu_count()) as compilers:
            return list(compilers.map(compile_c, map(translate, sources)))


setup(
    ext_modules=[
        Extension(
            f"minuit_shell.{VERSION['library_name']()}",
            [f"minuit_shell/{module}.py" for module in VERSION["COMPILED"]],
            optional=True,
        )
    ],
    cmdclass={"build_ext": BuildEngine},
)
