"""Reaching the workers of a Dask scheduler."""

import contextlib
import logging
import socket
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any
from urllib.parse import urlsplit

from minuit_shell.errors import InputError
from minuit_shell.files import reason_of

_PATIENCE = 10  # seconds
# These print Dask's own tracebacks, of failures that reach us as exceptions anyway.
_NOISY_LOGGERS = ("distributed", "distributed.client", "tornado.application")


@contextlib.contextmanager
def dask_executor(address: str, advise: Callable[[str], None]) -> Iterator[Executor]:
    with _connect(address) as client:
        if not client.nthreads():
            advise(f"the scheduler at {address} has no workers yet; the fit will wait for them")
        yield client.get_executor(pure=False)


def _connect(address: str) -> Any:
    endpoint = _endpoint(address)
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install 'minuit-shell[dask]'"
        ) from None
    for name in _NOISY_LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    client: Any = distributed.Client
    try:
        socket.create_connection(endpoint, _PATIENCE).close()  # Dask would retry a closed port
        return client(address, timeout=_PATIENCE, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {reason_of(error)}"
        ) from None


def _endpoint(address: str) -> tuple[str, int]:
    with contextlib.suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise InputError(f"a scheduler's address has the form tcp://HOST:PORT, not {address!r}")
