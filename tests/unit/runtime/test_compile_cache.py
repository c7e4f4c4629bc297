import numba
import pytest
from numba.core import caching

from simtandem_adapter.runtime import compile_cache
from simtandem_adapter.runtime.compile_cache import keep_on_disk


def twice(value):
    return 2 * value


def cached_twice(folder):
    dispatcher = numba.njit(twice)
    keep_on_disk(dispatcher, folder)
    assert dispatcher(21) == 42
    return dispatcher


def test_a_kernel_is_compiled_once(tmp_path):
    assert not cached_twice(tmp_path).stats.cache_hits
    assert cached_twice(tmp_path).stats.cache_hits


def test_a_damaged_entry_is_compiled_again(tmp_path):
    cached_twice(tmp_path)
    for entry in tmp_path.rglob("*.nb?"):
        entry.write_bytes(b"damaged")
    assert not cached_twice(tmp_path).stats.cache_hits
    assert cached_twice(tmp_path).stats.cache_hits


@pytest.mark.parametrize("part", ["__init__", "_load_overload", "_save_overload"])
def test_a_numba_whose_private_parts_changed_at_worst_compiles_again(tmp_path, monkeypatch, part):
    monkeypatch.setattr(caching.Cache, part, lambda: None)
    cached_twice(tmp_path)
    assert not cached_twice(tmp_path).stats.cache_hits


def test_kernels_in_a_read_only_folder_are_copied_to_a_writable_one(tmp_path, monkeypatch):
    image = tmp_path / "image"
    writable = tmp_path / "own"
    image.mkdir()
    cached_twice(image)
    (image / "lock").mkdir()  # Permissions do not stop root.
    monkeypatch.setattr(compile_cache, "_folders", lambda: iter([image, writable]))
    assert compile_cache.open_cache() == writable
    assert cached_twice(writable).stats.cache_hits
