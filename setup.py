"""Installs the top-level source folders as subpackages of ldpcgen. The links in ldpcgen/ serve only the tools."""

from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup

FOLDERS = ["models", "hdl", "asic", "fpga", "flows"]

packages = ["ldpcgen", "ldpcgen.cli"]
for folder in FOLDERS:
    inner = find_namespace_packages(folder, exclude=["*__pycache__"])
    packages += [f"ldpcgen.{folder}", *(f"ldpcgen.{folder}.{name}" for name in inner)]

kernel = Extension(
    "ldpcgen.models.native._kernel",
    sources=sorted(map(str, Path("models/native").glob("*.c"))),
    depends=sorted(map(str, Path("models/native").glob("*.h"))),
    # Without fused multiplications every vector path rounds alike.
    extra_compile_args=["-O3", "-std=gnu11", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"],
    optional=True,  # without a compiler, `ber` runs the NumPy models and says so
)

setup(
    ext_modules=[kernel],
    packages=packages,
    package_dir={"ldpcgen": "ldpcgen"} | {f"ldpcgen.{folder}": folder for folder in FOLDERS},
    package_data={"": ["py.typed", "*.json", "*.j2", "*.cpp", "*.h", "*.lib", "*.tcl", "LICENSE", "*.pyi"]},
    include_package_data=False,
)
