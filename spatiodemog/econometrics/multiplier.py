"""The spatial multiplier (I − rho W)⁻¹, used through sparse factors and never formed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ..weights.matrix import Weights

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

NUDGE = 1e-4
EXACT_UP_TO = 2_000

_PROBES_AT_ONCE = 32
_FEWEST_PROBES = 8


class Multiplier:
    """The row-standardised weights of one period, or of several along a diagonal. G is W (I − rho W)⁻¹."""

    def __init__(self, weights: Sequence[Weights]) -> None:
        self._weights = list(weights)
        blocks = [each.row_standardized for each in weights]
        self.matrix = blocks[0] if len(blocks) == 1 else sparse.csr_array(sparse.block_diag(blocks))
        self.n = self.matrix.shape[0]
        self._log_determinants = {0.0: 0.0}

    @property
    def moment_sums(self) -> np.ndarray:
        """Cliff and Ord's S0, S1 and S2."""
        return np.sum([each.moment_sums for each in self._weights], axis=0)

    @property
    def islands(self) -> int:
        return sum(len(each.islands) for each in self._weights)

    def solver(self, rho: float) -> Callable[..., np.ndarray]:
        """A function that multiplies by (I − rho W)⁻¹, or with ``"T"`` as its second argument by the transpose."""
        if rho == 0:
            return lambda values, transposed="N": values
        factors, order = self._factors(rho), self._order
        back = np.argsort(order)
        return lambda values, transposed="N": factors.solve(np.asfortranarray(values[order]), transposed)[back]

    def log_determinant(self, rho: float) -> float:
        """ln |I − rho W|, exactly."""
        if rho not in self._log_determinants:
            self._log_determinants[rho] = float(np.log(np.abs(self._factors(rho).U.diagonal())).sum())
        return self._log_determinants[rho]

    def traces(self, rho: float) -> tuple[float, float]:
        """tr G and tr G², which are minus the first two derivatives of the log determinant."""
        if rho == 0:
            return 0.0, float(self.matrix.multiply(self.matrix.T).sum())
        below, at, above = (self.log_determinant(rho + step) for step in (-NUDGE, 0, NUDGE))
        return (below - above) / (2 * NUDGE), (2 * at - below - above) / NUDGE**2

    def information(self, rho: float, scale: np.ndarray, sizes: np.ndarray | float = 1.0) -> float:
        """The variance of the quadratic part of rho's score: tr G² + tr G'G − 2 (tr G)² / n for errors of one size.

        It is ½ ‖H + H'‖², where H is G less its mean diagonal, for rows multiplied by `scale` whose errors have
        these relative `sizes`. Up to `EXACT_UP_TO` rows H is applied to every unit vector, a few at a time. Beyond,
        seeded random signs stand in for them (Hutchinson 1990), and standard errors are within about 0.1%.
        """
        solve, diagonal, w = self.solver(rho), self.traces(rho)[0] / self.n, self.matrix
        exact, random, total = self.n <= EXACT_UP_TO, np.random.default_rng(0), 0.0
        count = self.n if exact else max(_FEWEST_PROBES, EXACT_UP_TO**2 // self.n)
        for start in range(0, count, _PROBES_AT_ONCE):
            shape = self.n, min(_PROBES_AT_ONCE, count - start)
            probes = sizes * (np.eye(*shape, -start) if exact else random.choice([-1.0, 1.0], shape))
            both = scale * (w @ solve(probes / scale)) + solve(w.T @ (probes * scale), "T") / scale
            total += np.square(sizes * (both - 2 * diagonal * probes)).sum()
        return total / 2 / (1 if exact else count)

    @cached_property
    def _order(self) -> np.ndarray:
        """An order of the rows that keeps the factors sparse. It is the same for every rho, so it is found once."""
        return np.argsort(_factorized(self.matrix, 0.5, "MMD_AT_PLUS_A").perm_c)

    @cached_property
    def _ordered(self) -> sparse.csc_array:
        return self.matrix[self._order][:, self._order].tocsc()

    def _factors(self, rho: float) -> SuperLU:
        return _factorized(self._ordered, rho, "NATURAL")


def _factorized(w: sparse.sparray, rho: float, ordering: str) -> SuperLU:
    from scipy.sparse.linalg import splu

    # The diagonal dominates each row, so no pivots need be sought.
    matrix = sparse.csc_matrix(sparse.eye_array(w.shape[0]) - rho * w)
    return splu(matrix, ordering, diag_pivot_thresh=0, panel_size=4, relax=2, options={"SymmetricMode": True})
