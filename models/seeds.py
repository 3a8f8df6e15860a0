"""Seeds, which every random choice takes from the user."""

from ldpcgen.models.errors import require_range


def check_seed(seed: int) -> None:
    require_range("--seed", seed, 0, 2**63 - 1)
