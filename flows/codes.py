"""The commands on codes."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ldpcgen.models.codes import Code, CodeLike, builtin_names, load_code
from ldpcgen.models.codes.code_file import code_text
from ldpcgen.models.codes.pncc_cycles import girth
from ldpcgen.models.errors import InputError, unknown_name
from ldpcgen.models.storage import write_text


@dataclass(frozen=True)
class CodeInfo:
    name: str
    kind: str
    rate: float
    girth: int
    period: int
    rho: int
    phases: int
    memory_groups: int
    spacing: int
    tail_groups: int
    bit_degree: int
    check_degree: int

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def code_list() -> list[Code]:
    """The built-in codes."""
    return [load_code(name) for name in builtin_names()]


def code_info(code: CodeLike, *, plot: str | Path | None = None) -> CodeInfo:
    """Sizes, degrees and girth. `plot` gets a picture of the parity-check matrix."""
    code = load_code(code)
    if plot is not None:
        _draw_matrix(code, Path(plot))
    return CodeInfo(
        name=code.name,
        kind=code.kind,
        rate=float(code.rate),
        girth=girth(code),
        period=code.period,
        rho=code.rho,
        phases=code.phases,
        memory_groups=code.memory,
        spacing=code.spacing,
        tail_groups=code.tail_groups,
        bit_degree=code.edges // code.streams,
        check_degree=code.edges,
    )


def code_export(code: CodeLike, output: str | Path) -> None:
    """Write a code in the format of the file's extension."""
    code, output = load_code(code), Path(output)
    if output.suffix.lower() != ".json":
        raise InputError(f"A convolutional code has no {output.suffix or 'bare'} form; give a name that ends in .json.")
    write_text(output, code_text(code))


def code_design(family: str, output: str | Path | None = None, **parameters: Any) -> Code:
    """Construct a code. The family `pncc` takes the arguments of `design_pncc`."""
    from ldpcgen.models.codes.pncc_design import design_pncc

    families = {"pncc": design_pncc}
    if family not in families:
        raise unknown_name("family", family, families, f"The families are {', '.join(families)}.")
    code = families[family](**parameters)
    if output is not None:
        code_export(code, output)
    return code


def _draw_matrix(code: Code, path: Path) -> None:
    from matplotlib.figure import Figure

    from ldpcgen.flows.figures import plain, save_figure

    columns = code.connections(3 * code.phases).reshape(code.edges, -1)
    rows = np.broadcast_to(np.arange(columns.shape[1]), columns.shape)
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot(columns[columns >= 0], rows[columns >= 0], ".", markersize=1, color="black", rasterized=True)
    axes.set(title=f"{plain(code.name)}: the first three periods", xlabel="Coded bit", ylabel="Check", aspect="equal")
    axes.invert_yaxis()
    save_figure(figure, path)
