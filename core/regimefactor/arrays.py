"""Array types, and the one way this library compiles a loop."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba, releasing the GIL and caching the machine code where possible.

    Numba caches beside the source or, for a read-only install, in the user's cache folder.
    With neither writable it raises, and the function is compiled once per process instead.
    """
    import numba

    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(_Function, numba.njit(nogil=True, error_model="numpy")(function))


def read_only(array: Floats) -> Floats:
    """A copy that cannot be written to, for a frozen result."""
    copy = np.array(array, dtype=np.float64)
    copy.flags.writeable = False
    return copy
