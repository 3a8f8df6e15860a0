"""Who runs the batches: this machine's cores, or a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pickle import PicklingError

from ldpcgen.flows.tools.running import available_cores, package_version
from ldpcgen.models import native
from ldpcgen.models.errors import InputError, ToolError, require_range
from ldpcgen.models.version import VERSION

MAX_JOBS = 1024
CONNECT_SECONDS = 4
WORKER_SECONDS = 15


@dataclass(frozen=True)
class Pool:
    executor: Executor
    width: Callable[[], int]
    """How many tasks keep it busy. A cluster can grow."""


@contextmanager
def open_pool(jobs: int | None, scheduler: str | None) -> Iterator[Pool]:
    threads = available_cores() if jobs is None else jobs
    require_range("--jobs", threads, 1, MAX_JOBS)
    if scheduler is None:
        with ThreadPoolExecutor(threads) as executor:  # the kernel releases the interpreter's lock
            yield Pool(executor, lambda: 2 * threads - 1)
    else:
        with _cluster(scheduler) as pool:
            yield pool


def require_sendable(link: object) -> None:
    package_version("distributed", extra="dask")
    import cloudpickle

    try:
        cloudpickle.dumps(link)
    except (PicklingError, TypeError) as error:
        raise InputError(f"A cluster cannot be sent this link: {error}. Leave that out of your class.") from None


def _installation() -> str:
    return f"ldpcgen {VERSION} {'with' if native.paths() else 'without'} its kernel"


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    package_version("distributed", extra="dask")
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError):
        raise InputError(f"--scheduler {address!r} is no address; write it as tcp://HOST:8786.") from None
    except OSError:
        raise ToolError(f"No Dask scheduler answers at {address}. Start one with `dask scheduler`.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
            found = set(client.run(_installation).values())
        except TimeoutError:
            raise ToolError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
        except (ImportError, AttributeError):
            found = {"no ldpcgen"}
        if others := found - {_installation()}:
            raise ToolError(f"A worker has {min(others)}, and this machine {_installation()}. Install the same on all.")

        def width() -> int:
            return 3 * max(1, sum(client.nthreads().values()))

        try:
            yield Pool(client.get_executor(pure=False), width)
        except (CancelledError, KilledWorker, OSError) as error:
            if isinstance(error, OSError) and error.filename:
                raise
            raise ToolError(f"The cluster at {address} failed: {error}. Run the same command to go on.") from None
