"""The threads that run the kernels."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Self, TypeVar

from simtandem_adapter.runtime.observer import Advance, ignore_progress

Item = TypeVar("Item")
Result = TypeVar("Result")
_ITEMS_AHEAD = 4
_PIECES_PER_THREAD = 4


class Workers:
    """A pool of threads."""

    def __init__(self, threads: int) -> None:
        """`threads` = 0 takes every core that the process may use."""
        self.count = threads or usable_cores()
        self._pool = ThreadPoolExecutor(self.count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def resize(self, threads: int) -> None:
        """Use this many threads for new work. What is under way ends in the earlier pool."""
        if threads != self.count:
            self._pool = ThreadPoolExecutor(threads)
            self.count = threads

    def submit(self, work: Callable[[], Result]) -> Future[Result]:
        return self._pool.submit(work)

    def map(
        self,
        work: Callable[[Item], Result],
        items: Sequence[Item],
        advance: Advance = ignore_progress,
    ) -> list[Result]:
        pool = self._pool  # Its threads end when nothing refers to it any more.
        results = []
        for result in pool.map(work, items):
            results.append(result)
            advance(len(results) / len(items))
        return results

    def map_to_the_end(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """For work that writes files: an error is raised only once all threads have ended."""
        futures = [self._pool.submit(work, item) for item in items]
        wait(futures)
        return [future.result() for future in futures]

    def split(
        self,
        work: Callable[[slice], Result],
        count: int,
        size: int,
        advance: Advance = ignore_progress,
    ) -> list[Result]:
        """Run `work` on pieces of `range(count)`, at least one, of up to `size` elements."""
        even_size = math.ceil(count / (_PIECES_PER_THREAD * self.count))
        size = max(1, min(size, even_size))
        pieces = [slice(first, min(first + size, count)) for first in range(0, count or 1, size)]
        return self.map(work, pieces, advance)


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """A thread makes the next items while the caller uses this one. None of them may be None."""
    with ThreadPoolExecutor(1) as maker:
        coming = deque(maker.submit(next, items, None) for _ in range(_ITEMS_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(maker.submit(next, items, None))
            yield item


def map_ahead(
    work: Callable[[Item], Result], items: Iterator[Item], threads: int
) -> Iterator[Result]:
    """In order. A few threads work on the next items while the caller uses this result."""
    helpers = min(threads, _ITEMS_AHEAD)
    if helpers == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(helpers) as pool:
        coming = deque(pool.submit(work, item) for item in islice(items, helpers))
        while coming:
            coming.extend(pool.submit(work, item) for item in islice(items, 1))
            yield coming.popleft().result()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
