"""Many calls at once: in processes on this machine, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from hdlgen.workers.local import LocalPool, usable_cores
from hdlgen.workers.pool import Pool

__all__ = ["Pool", "open_pool"]


@contextmanager
def open_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """However the block ends, the work that is under way is stopped, tools and all."""
    if scheduler is None:
        pool: Pool = LocalPool(jobs or usable_cores())
    else:
        from hdlgen.workers.cluster import ClusterPool

        pool = ClusterPool(scheduler)
    with closing(pool):
        yield pool
