"""Frequencies spread over the workers of a Dask cluster. Dask is imported only when it is used."""

import io
import logging
import pickle
import threading
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from typing import Any

from bem.arrays import Array
from bem.errors import InputError
from bem.progress import console
from bem.solver.run.fingerprint import fingerprint, program_digest

CONNECT_SECONDS = 10.0
_MOST_HELD = 2  # models that a worker keeps prepared: extrapolation takes turns between two

# On a worker. A model reuses its matrices, and its kernels use every core, so frequencies take turns.
_turn = threading.Lock()
_held: dict[str, Any] = {}


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """A checked Dask client, from a client or a scheduler's address. One that is opened here is closed again."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "running on a cluster needs Dask, which is not installed. Install it with "
            "`pip install 'owcbem[cluster]'`, or leave out the scheduler to run on this machine."
        ) from None
    if isinstance(client, str):
        with _opened(client) as opened, connected(opened):
            yield opened
        return
    if not isinstance(client, distributed.Client) or client.asynchronous or client.status != "running":
        raise InputError("`client` must be an open, synchronous dask.distributed.Client, or a scheduler's address.")
    _check_installed(client)
    try:
        yield client
    finally:
        if client.status == "running":
            with suppress(OSError):
                client.run(_by_name(), _release_models.__name__, on_error="ignore")


def _by_name() -> Callable[..., Any]:
    """A function that calls one of this module's by its name, and that a machine without owcbem can still receive.

    A module's own function is sent as a reference, and a worker that cannot import it shuts down. A nested one is sent
    whole, so the failure to import comes back as the task's error.
    """

    def call(name: str, *arguments: Any) -> Any:
        from bem.solver.run import remote

        return getattr(remote, name)(*arguments)

    return call


def _check_installed(client: Any) -> None:
    check = (_by_name(), _require_same_program.__name__, program_digest())
    try:
        client.run_on_scheduler(program_digest)
        for answer in client.run(*check, on_error="return").values():
            if isinstance(answer, ImportError | InputError):  # a worker that has just died is no fault
                raise answer
    except ImportError as error:
        raise _not_installed(error) from None


def _not_installed(error: ImportError) -> InputError:
    return InputError(
        f"the cluster cannot run owcbem ({error}). Install this version for its scheduler and every worker."
    )


@contextmanager
def _opened(address: str) -> Iterator[Any]:
    from distributed import Client, comm
    from distributed.utils import silence_logging_cmgr

    fix = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    # Dask logs a traceback for each failure that is put in words here.
    with silence_logging_cmgr(logging.CRITICAL):
        try:
            # A client given a malformed address takes long to give up, and one given none starts a cluster.
            if not address.startswith("inproc://") and not 0 < comm.get_address_host_port(address)[1] < 2**16:
                raise ValueError("there is no such port")
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(f"no Dask scheduler answers at {address!r} within {CONNECT_SECONDS:g} s. {fix}") from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{address!r} cannot be a Dask scheduler's address ({error}). {fix}") from None
        with client:
            yield client


def solve_remotely(
    client: Any, model: Any, omegas: Sequence[float], homes: dict[float, str] | None = None
) -> Iterator[tuple[float, dict[str, Array]]]:
    """Each frequency with its result, in the order in which they finish.

    Each worker is given one frequency at a time. Left to itself, Dask would give it one for each of its threads, and
    they would wait there while other workers stood idle. `homes` notes the worker of each frequency, and one that is
    there already waits for that worker, for as long as it lives.
    """
    from distributed import KilledWorker

    with warnings.catch_warnings():
        # Scattered data would die with its worker. The scheduler can make a task's result again.
        warnings.filterwarnings("ignore", "Sending large graph")
        parcel = client.submit(zlib.decompress, zlib.compress(packed(model), 1), pure=False)
    key = fingerprint(model)
    waiting = list(omegas)
    announced = False
    running: dict[Any, tuple[float, str | None]] = {}
    news = threading.Event()
    try:
        while waiting or running:
            workers = list(client.nthreads())
            if not (workers or announced):
                console.print("Waiting for a worker to join the cluster.")
                announced = True
            busy = {worker for _, worker in running.values()}
            for worker in [each for each in workers or [None] if each not in busy]:
                others = set(workers) - {worker}
                omega = next((each for each in waiting if (homes or {}).get(each) not in others), None)
                if omega is None:
                    continue
                waiting.remove(omega)
                if homes is not None and worker:
                    homes[omega] = worker
                where = {"workers": [worker], "allow_other_workers": True} if worker else {}
                task = client.submit(
                    _by_name(), _solve.__name__, program_digest(), key, parcel, omega, pure=False, **where
                )
                task.add_done_callback(lambda _: news.set())
                running[task] = omega, worker
            news.wait(timeout=1)  # and then look for workers that have joined
            news.clear()
            for task in [task for task in running if task.done()]:
                yield running.pop(task)[0], task.result()
    except ImportError as error:  # from a worker that joined after the check
        raise _not_installed(error) from None
    except KilledWorker:
        raise OSError(
            "workers died again and again on one frequency, most likely for lack of memory. "
            "Raise their --memory-limit, or run one worker on each machine."
        ) from None
    except (CancelledError, OSError) as error:
        raise ConnectionError(
            "the connection to the Dask scheduler was lost. Start it again, and run again."
        ) from error
    finally:
        for task in (parcel, *running):
            task.release()


class _FieldsOnly(pickle.Pickler):
    """Leaves behind whatever a dataclass has cached, such as matrices."""

    def reducer_override(self, value: Any) -> Any:
        if is_dataclass(value) and not isinstance(value, type):
            if any(each.metadata.get("opaque") for each in fields(value)):
                import cloudpickle  # which Dask brings. It sends a lambda or a script's function whole

                return pickle.loads, (cloudpickle.dumps(value),)
            return object.__new__, (type(value),), {each.name: getattr(value, each.name) for each in fields(value)}
        return NotImplemented


def packed(model: object) -> bytes:
    """A model's fields, for sending to a worker."""
    content = io.BytesIO()
    _FieldsOnly(content).dump(model)
    return content.getvalue()


def _require_same_program(digest: str) -> None:
    if digest != program_digest():
        raise InputError("a worker has another version of owcbem. Install this one on every worker, and restart them.")


def _solve(digest: str, key: str, parcel: bytes, omega: float) -> dict[str, Array]:
    _require_same_program(digest)  # the worker may have joined since the cluster was checked
    with _turn:
        model = _held[key] = _held.pop(key, None) or pickle.loads(parcel)
        for stale in list(_held)[:-_MOST_HELD]:
            del _held[stale]
        return model.solve(omega)


def _release_models() -> None:
    # This runs in the worker's event loop, which must not wait. A solve in progress is another client's.
    if _turn.acquire(blocking=False):
        _held.clear()
        _turn.release()
