"""Installs the top-level source folders as subpackages of ldpcgen. The links in ldpcgen/ serve only the tools."""

from setuptools import find_namespace_packages, setup

FOLDERS = ["models", "hdl", "asic", "fpga", "flows"]

packages = ["ldpcgen", "ldpcgen.cli"]
for folder in FOLDERS:
    inner = find_namespace_packages(folder, exclude=["*__pycache__"])
    packages += [f"ldpcgen.{folder}", *(f"ldpcgen.{folder}.{name}" for name in inner)]

setup(
    packages=packages,
    package_dir={"ldpcgen": "ldpcgen"} | {f"ldpcgen.{folder}": folder for folder in FOLDERS},
    package_data={"": ["py.typed", "*.json", "*.j2", "*.cpp"]},
    include_package_data=False,
)
