"""A module is named after its block. Where a block has several shapes, each is named after what it is used as."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ldpcgen.hdl.convert.design import Role, VerilogModule


@dataclass(frozen=True)
class Use:
    parent: str
    role: str
    is_shared: bool = False
    """Other modules than `parent` hold it too."""


def _joined(parent: str, own: str) -> str:
    """Without a word twice where they meet."""
    return f"{parent}_{own.removeprefix(parent.rpartition('_')[2] + '_')}"


def readable_names(modules: list[VerilogModule], uses: Mapping[str, Use], top: str) -> dict[str, str]:
    """`modules` are in compile order, so parents are named first by going backwards."""
    *inner, last = modules
    shapes = Counter(each.block for each in inner)

    def wish(module: VerilogModule) -> str:
        is_the_only = shapes[module.block] == 1 and module.role not in (Role.RAM, Role.ROM)
        return module.block if is_the_only else uses[module.name].role

    wishes, names = Counter(map(wish, inner)), {last.name: top}
    for module in reversed(inner):
        use = uses[module.name]
        parent = names.get(use.parent, top) if wishes[wish(module)] > 1 and not use.is_shared else top
        name, index = _joined(parent, wish(module)), 1
        if name in names.values():
            name = f"{names.get(use.parent, top)}_{wish(module)}"
        while name in names.values():
            index += 1
            name = f"{parent}_{wish(module)}_{index}"
        names[module.name] = name
    return names
