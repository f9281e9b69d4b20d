"""Whether a module's kernels are in the cache, so that a wait for the compiler can be announced."""

from contextlib import suppress

from seisdesk.core.jit import cache_folder


def is_compiled(module: str) -> bool:
    return (cache_folder(module) / "compiled").exists()


def note_compiled(module: str) -> None:
    if not is_compiled(module):
        with suppress(OSError):
            cache_folder(module).mkdir(parents=True, exist_ok=True)
            (cache_folder(module) / "compiled").touch()
