"""Run independent jobs through joblib, with a progress bar on a terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeVar

from .messages import InputError

Item = TypeVar("Item")


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """The items, with a bar that appears once the work has taken a second."""
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, leave=False, disable=None, delay=1)


def run_all(
    function: Callable[..., Item],
    jobs: Sequence[tuple[Any, ...]],
    label: str,
    n_jobs: int | None,
    *,
    heavy: bool,
    prefer: Literal["processes", "threads"] = "processes",
) -> list[Item]:
    """The function's result for each job's arguments, in order.

    Without `n_jobs`, a surrounding ``joblib.parallel_config`` decides; failing that, `heavy` work takes every core.
    """
    import joblib

    if n_jobs == 0:
        raise InputError("The number of jobs cannot be zero. Give 1 or more, or -1 for every core.")
    backend, configured = joblib.parallel.get_active_backend()
    n_jobs = n_jobs or configured or (-1 if heavy else backend.default_n_jobs)
    form = "generator" if backend.supports_return_generator else "list"
    results = joblib.Parallel(n_jobs, prefer=prefer, return_as=form)(joblib.delayed(function)(*job) for job in jobs)
    return list(progress(results, label, len(jobs)))
