"""The commands on codes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ldpcgen.models.code_families import family_of
from ldpcgen.models.codes import Code, CodeLike, block_design, builtin_names, load_code
from ldpcgen.models.codes.architecture_aware import design_aa
from ldpcgen.models.codes.code_file import code_text
from ldpcgen.models.codes.framed import FramedCode
from ldpcgen.models.codes.info import CodeInfo
from ldpcgen.models.codes.joint import design_joint
from ldpcgen.models.codes.serial import design_serial
from ldpcgen.models.errors import InputError, unknown_name, warn
from ldpcgen.models.files.storage import refuse_overwriting, write_text


def code_list() -> list[Code]:
    """The built-in codes."""
    return [load_code(name) for name in builtin_names()]


def code_info(code: CodeLike, *, plot: str | Path | None = None, **hints: Any) -> CodeInfo:
    """Sizes, degrees and girth. `plot` gets a picture of the parity-check matrix. `hints` are as in `load_code`."""
    refuse_overwriting([code], [plot])
    code = load_code(code, **hints)
    if plot is not None:
        _draw_matrix(code, Path(plot))
    return family_of(code).info()


def code_export(code: CodeLike, output: str | Path, *, shorten: int = 0, puncture: int = 0, **hints: Any) -> None:
    """Write a code in the format of the file's extension. Shortened columns go, and punctured ones are marked."""
    refuse_overwriting([code], [output])
    code, output = load_code(code, **hints), Path(output)
    if shorten or puncture:
        code = family_of(code).matched(shorten, puncture)
    if puncture and output.suffix.lower() not in (".json", ".qc"):
        raise InputError(f"{output} could not say which columns are punctured; give a name that ends in .json or .qc.")
    suffix, others = output.suffix.lower(), family_of(code).exports
    if suffix in others:
        if isinstance(code, FramedCode):
            warn(f"{output} gets the matrix of {code.name} without the zeros round its frames; .json keeps them.")
        if getattr(code, "punctured", ()) and suffix != ".qc":
            warn(f"{output} cannot say that {code.name} has punctured columns, so read back it sends them; use .json.")
        return write_text(output, others[suffix]())
    if suffix != ".json":
        raise InputError(
            f"{code.name} has no {suffix or 'bare'} form; give a name that ends in {', '.join([*others, '.json'])}."
        )
    return write_text(output, code_text(code))


def code_design(family: str, output: str | Path | None = None, **parameters: Any) -> Code:
    """Construct a code. A family takes the options of its `ldpcgen code design` command."""
    from ldpcgen.models.codes.pncc_design import design_fixed, design_pncc

    families: dict[str, Callable[..., Code]] = {
        "pncc": design_pncc,
        "fixed": design_fixed,
        "cc": design_serial,
        "aa": design_aa,
        "joint": design_joint,
        "qc": block_design.girth_optimised_code,
        "array": block_design.array_code,
        "array-rc": block_design.rate_compatible_array_code,
        "cyclotomic": block_design.cyclotomic_code,
    }
    if family not in families:
        raise unknown_name("family", family, families, f"The families are {', '.join(families)}.")
    code = families[family](**parameters)
    if output is not None:
        code_export(code, output)
    return code


def _draw_matrix(code: Code, path: Path) -> None:
    from matplotlib.figure import Figure

    from ldpcgen.flows.reports.figures import plain, save_figure

    rows, columns, title = family_of(code).ones_to_draw()
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot(columns, rows, ".", markersize=1, color="black", rasterized=True)
    axes.set(title=plain(title), xlabel="Coded bit", ylabel="Check", aspect="equal")
    axes.invert_yaxis()
    save_figure(figure, path)
