"""The layout of a beat in the benches' files. It stands alone so that the simulator imports little."""

from typing import Any

import numpy as np

USER_WORD_BITS = 32


def more_user_words(user_bits: int) -> int:
    return max(0, user_bits - 1) // USER_WORD_BITS


def record_type(data_bytes: int, user_bits: int = 0) -> np.dtype[Any]:
    """harness.cpp has the same layout. An output's `cycle` counts from the first input handshake.

    Only an input's tuser can be longer than `user`, and goes on in `more_user`.
    """
    first = [("cycle", "<u8"), ("user", "<u4"), ("more_user", "<u4", (more_user_words(user_bits),))]
    return np.dtype([*first, ("pause", "<u4"), ("last", "u1"), ("data", "u1", (data_bytes,))])


def whole_user(beat: Any) -> int:
    return int(beat["user"]) | int.from_bytes(beat["more_user"].tobytes(), "little") << USER_WORD_BITS
