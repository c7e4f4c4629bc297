"""Where compiled kernels are kept, so that compiling happens once per install."""

import atexit
import hashlib
import os
import shutil
import stat
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock

from simtandem_adapter.runtime.children import start_python
from simtandem_adapter.runtime.locks import one_process_at_a_time

PACKAGE = Path(__file__).parents[1]
before_compiling: list[Callable[[], None]] = []
"""Each is called once, when the first kernel is not found in the cache."""
_COMPILES = (b"@kernel", b"@routine", b"@inline", b"intrinsic(")


def open_cache() -> Path:
    """A writable folder for this version's kernels."""
    read_only = []
    for folder in _folders():
        if _is_usable(folder):
            break
        read_only.append(folder)
    else:
        folder = Path(tempfile.mkdtemp(prefix="simtandem-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    # An image may bring its kernels along, but Numba reads only where it can write.
    for prepared in read_only:
        with suppress(OSError):
            _copy_kernels(prepared, folder)
    return folder


def has_kernels(folder: Path) -> bool:
    return any(folder.rglob("*.nbi"))


def _copy_kernels(prepared: Path, folder: Path) -> None:
    if not has_kernels(prepared):
        return
    with one_process_at_a_time(folder / "lock"):
        if has_kernels(folder):
            return
        for source in prepared.glob("*/*.nb?"):
            (folder / source.parent.name).mkdir(exist_ok=True)
            shutil.copyfile(source, folder / source.relative_to(prepared))


def keep_on_disk(dispatcher: Any, folder: Path) -> None:
    """Cache a kernel in `folder`. If Numba's private parts have changed, it compiles each time."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        with suppress(Exception):
            dispatcher.enable_caching()
            _forgive(dispatcher._cache)
            _guard(
                dispatcher, folder / f"{dispatcher.py_func.__module__}.{dispatcher.__name__}.lock"
            )
    finally:
        numba.config.CACHE_DIR = users_folder


def _guard(dispatcher: Any, lock: Path) -> None:
    """One process at a time compiles a kernel. The others wait, and then load it."""
    compile_or_load = dispatcher.compile

    def guarded(signature: object) -> object:
        with global_compiler_lock, one_process_at_a_time(lock):
            # Loops over a peptide are so short that vectorising them only costs time.
            usual = numba.config.LOOP_VECTORIZE
            numba.config.LOOP_VECTORIZE = 0
            try:
                return compile_or_load(signature)
            finally:
                numba.config.LOOP_VECTORIZE = usual

    dispatcher.compile = guarded


def _forgive(cache: Any) -> None:
    """A damaged entry or a full disk costs a compilation, not the search."""
    load = cache.load_overload
    save = cache.save_overload

    def load_quickly(signature: object, context: object) -> object:
        """Numba would first import all that compiling needs, a tenth of a small search."""
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        return cache._load_overload(signature, context)

    def load_or_discard(*arguments: Any) -> object:
        for attempt in (load_quickly, load):
            with suppress(Exception):
                return attempt(*arguments)
        with suppress(Exception):
            cache.flush()
        return None

    def load_or_not(*arguments: Any) -> object:
        compiled = load_or_discard(*arguments)
        if compiled is None:
            while before_compiling:
                announce = before_compiling.pop()
                announce()
        return compiled

    def save_or_not(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    cache.load_overload = load_or_not
    cache.save_overload = save_or_not


def _folders() -> Iterator[Path]:
    name = _fingerprint()
    for variable in ("SIMTANDEM_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], name)
    if sys.platform == "win32" and os.environ.get("LOCALAPPDATA"):
        # Beside the package, Numba's names would near Windows's limit of 260 characters.
        yield Path(os.environ["LOCALAPPDATA"], "simtandem", name)
    yield PACKAGE / "__pycache__" / name
    with suppress(RuntimeError):  # A cluster job may have no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "simtandem", name)
    if sys.platform != "win32":
        # The cache holds code, so a folder that someone else made or may write to is no option.
        private = Path(tempfile.gettempdir(), f"simtandem-{os.getuid()}")
        with suppress(OSError):
            private.mkdir(mode=0o700, exist_ok=True)
            found = private.lstat()
            if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
                yield private / name


def _fingerprint() -> str:
    """Numba notices a change to a kernel's own file only, not to the kernels that it calls.

    The constants that kernels hold come from files with kernels, or from `chemistry`.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(PACKAGE.rglob("*.py")):
        text = source.read_bytes()
        if any(sign in text for sign in _COMPILES) or source.parent.name == "chemistry":
            digest.update(text)
    return f"kernels-{digest.hexdigest()[:16]}"


def _is_usable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lock").open("a").close()
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def compile_later_stages_aside() -> None:
    """Numba compiles on one thread, so a second process takes what follows the first stage."""
    quiet = subprocess.DEVNULL
    with suppress(OSError):
        start_python(f"{PACKAGE.name}.cli.warm_up", "compile_later_stages", quiet, quiet)
