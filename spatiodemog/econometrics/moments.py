"""A spatial lag together with a spatial error, by spreg's generalised method of moments.

y = rho W y + X b + u,  u = lambda W u + e
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from ..common.messages import InputError, note
from .design import Design, Estimates, independent
from .multiplier import Multiplier

_CLIPPED, _BOUND = 0.9, 0.99


def lag_and_error(design: Design, multiplier: Multiplier) -> Estimates:
    """WX and W²X are the instruments for Wy.

    Plain errors give the estimator of Drukker, Egger and Prucha (2013), as ``spreg.GM_Combo_Hom``; robust ones that of
    Arraiz and others (2010), as ``GM_Combo_Het``. Their base classes are called, as those add no intercept.
    """
    from spreg.error_sp_het import BaseGM_Endog_Error_Het
    from spreg.error_sp_hom import BaseGM_Endog_Error_Hom

    w, y, k = sparse.csr_matrix(multiplier.matrix), design.y.to_numpy()[:, None], design.x.shape[1]
    design.triangle(design.x.to_numpy())
    lengths = np.append(np.linalg.norm(design.x, axis=0), [1, 1])
    x = design.x.to_numpy() / lengths[:k]  # spreg inverts X'X, which needs columns of like size
    instruments = _instruments(design, multiplier)
    robust, size = design.errors.kind == "robust", float(y.std())  # its search stops early on small numbers
    found = (BaseGM_Endog_Error_Het if robust else BaseGM_Endog_Error_Hom)(y / size, x, w @ y / size, instruments, w)
    units = np.append(np.full(k, size), [1, 1]) / lengths
    values = pd.Series(found.betas.ravel() * units, index=[*design.x.columns, "rho", "lambda"])
    rho, strength = values.iloc[-2:]
    if max(abs(rho), abs(strength)) >= _BOUND or (robust and abs(rho) == _CLIPPED):
        note(
            f"In sarar, rho is {rho:.3f} and lambda {strength:.3f}: one is at or past its bound, so the estimates "
            "mean little. Use lag, error or durbin."
        )
    return Estimates(values, found.vm * np.outer(units, units), size * np.ravel(found.e_filtered), rho=float(rho))


def instrument_strength(design: Design, multiplier: Multiplier) -> float:
    """The part of Wy that the regressors predict beyond themselves, W X b, as an F statistic over the instruments.

    They are weak below 10 (Staiger and Stock 1997). The usual F of the first stage would not do: Wy is smooth, so
    smooth instruments fit it by chance.
    """
    (n, k), w = design.x.shape, multiplier.matrix
    x, y = design.x.to_numpy(), design.y.to_numpy()
    basis = np.linalg.qr(x)[0]
    beyond = design.triangle(np.column_stack([x, w @ (basis @ (basis.T @ y)), w @ y]))[k:, k:]
    return float(beyond[0, 0] ** 2 / _instruments(design, multiplier).shape[1] / (beyond[1, 1] ** 2 / (n - k - 1)))


def _instruments(design: Design, multiplier: Multiplier) -> np.ndarray:
    w, x = multiplier.matrix, design.x.to_numpy() / np.linalg.norm(design.x, axis=0)
    varying = x[:, [not column.constant for column in design.columns]]
    candidates = np.column_stack([x, w @ varying, w @ (w @ varying)])
    places = independent(candidates)
    if len(places) == x.shape[1]:
        raise InputError("sarar needs a term whose neighbours' mean can stand in for the outcome's. Add one.")
    if len(places) >= len(x):
        raise InputError(f"{len(x)} areas are too few for sarar's instruments. Use fewer terms, or another model.")
    return candidates[:, places[x.shape[1] :]]
