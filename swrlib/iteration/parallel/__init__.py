"""Executors that run the subdomain solvers side by side. A serial run never enters this code."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...tasks import check_executor, is_dask_client
from ..subdomain_solver import SerialExecutor
from .pools import PoolExecutor, ThreadExecutor


def executor_for(executor: Any) -> SerialExecutor:
    """The one that runs subdomain solvers on the user's ``executor``."""
    if is_dask_client(executor):
        from .dask import DaskExecutor

        return DaskExecutor(executor)
    check_executor(executor, None)
    is_threads = isinstance(executor, ThreadPoolExecutor)
    return ThreadExecutor(executor) if is_threads else PoolExecutor(executor)
