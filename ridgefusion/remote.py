"""Running tasks on a Dask cluster, and noticing when it fails.

joblib's own Dask backend waits for ever once the workers have gone, so only its client is used.
"""

import pickle
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from itertools import islice
from threading import Thread
from typing import Any
from uuid import uuid4

from .errors import WorkerError

_PATIENCE = 10.0  # seconds to wait for a scheduler's answer, or for a worker to come back


class _Call:
    """Unpickling it runs the task.

    Dask then sees only bytes and ``pickle.loads``. The scheduler needs no ridgefusion, and a worker
    without it reports an ordinary error instead of dropping its connection.
    """

    def __init__(self, task: Callable[[], Any]) -> None:
        self._task = task

    def __reduce__(self) -> tuple[Any, ...]:
        return self._task, ()


class _Watch:
    def __init__(self, client: Any, patience: float) -> None:
        self._client, self._patience = client, patience
        self._address = client.scheduler.address if client.scheduler else "its address"
        self._last_seen = time.monotonic()

    def lost(self) -> WorkerError:
        return WorkerError(
            f"The Dask scheduler at {self._address} was lost; start it again, or run without it."
        )

    def threads(self) -> int:
        """How many tasks the cluster can run at once. Raises if it is past waiting for."""
        client = self._client
        if client.status != "running":
            raise self.lost()
        try:
            by_worker = client.sync(client.scheduler.ncores, callback_timeout=_PATIENCE)
        except (OSError, RuntimeError, AttributeError, CancelledError) as error:  # as it closes
            raise self.lost() from error
        if by_worker:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > self._patience:
            raise WorkerError(
                f"The Dask scheduler at {self._address} has no workers left; start one and try "
                "again."
            )
        return sum(by_worker.values())


def run_on_cluster(
    backend: Any, tasks: Sequence[Callable[[], Any]]
) -> Generator[tuple[int, Any], None, None]:
    """Each task's place and result, as they end. Dask reruns those of a worker that is lost."""
    import cloudpickle
    from distributed import KilledWorker

    client, name = backend.client, uuid4().hex
    watch = _Watch(client, backend.wait_for_workers_timeout or _PATIENCE)
    unsent = enumerate(tasks)
    sent: dict[Future[Any], tuple[int, Any]] = {}
    threads = watch.threads()
    try:
        with backend.retrieval_context():  # inside a worker, this frees its thread
            while True:
                for place, task in islice(unsent, max(0, 2 * threads + 2 - len(sent))):
                    call, key = cloudpickle.dumps(_Call(task)), f"ridgefusion-{name}-{place}"
                    future = client.submit(pickle.loads, call, key=key, **backend.submit_kwargs)
                    fetched: Future[Any] = Future()
                    sent[fetched] = place, future
                    Thread(target=_fetch, args=(future, fetched), daemon=True).start()
                if not sent:
                    return
                ended = wait(sent, timeout=1, return_when=FIRST_COMPLETED).done
                if not ended:
                    threads = watch.threads()
                for fetched in ended:
                    yield sent.pop(fetched)[0], fetched.result()
    except KilledWorker as error:
        raise WorkerError(
            "Several Dask workers died on the same task; give them more memory, or use fewer "
            "features."
        ) from error
    except ImportError as error:
        raise WorkerError(
            f"A Dask worker cannot import {error.name or 'ridgefusion'}; install the same version "
            "of ridgefusion on every worker."
        ) from error
    except CancelledError as error:
        raise watch.lost() from error
    except Exception:
        watch.threads()  # a closed client has many ways to fail
        raise
    finally:
        for _, future in sent.values():
            future.release()


def _fetch(future: Any, fetched: Future[Any]) -> None:
    """In a thread of its own, since it never returns if the workers are gone."""
    try:
        fetched.set_result(future.result())
    except BaseException as error:
        fetched.set_exception(error)
