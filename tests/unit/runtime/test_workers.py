import threading

import pytest

from simtandem_adapter.runtime.workers import map_ahead


def test_results_keep_their_order_when_a_later_item_is_done_first():
    second_is_done = threading.Event()

    def work(item):
        if item == 0:
            assert second_is_done.wait(30)
        second_is_done.set()
        return item * item

    assert list(map_ahead(work, iter(range(20)), 2)) == [number * number for number in range(20)]


def test_only_a_few_items_are_taken_ahead():
    items = iter(range(1000))
    next(map_ahead(abs, items, 64))
    assert next(items) < 10


def test_a_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(map_ahead(lambda n: 1 / n, iter([2, 1, 0, 3]), 2))
