"""These worker processes join a Dask cluster, and outlast its scheduler."""

import asyncio
import logging
import signal

import dask
from distributed import Nanny
from distributed.comm.addressing import get_address_host_port
from distributed.utils import get_ip

from obligor_scheduler.engines.dask_preload import WORKER_CONFIG, WORKER_OPTIONS
from obligor_scheduler.engines.dask_tls import check_certificates, refused_certificate

START_SECONDS = 30

log = logging.getLogger(__name__)


def work(address: str, processes: int) -> None:
    check_certificates(address, "worker")
    with dask.config.set(WORKER_CONFIG):
        asyncio.run(_work(address, processes))


async def _work(address: str, processes: int) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    async with asyncio.TaskGroup() as group:
        keepers = [group.create_task(_keep_joined(address)) for _ in range(processes)]
        await stop.wait()
        for keeper in keepers:
            keeper.cancel()


async def _keep_joined(address: str) -> None:
    """A nanny restarts a process that dies, but gives up when the scheduler does."""
    while True:
        try:
            await _serve(address)
            log.warning("Lost the Dask scheduler at %s, and will join it again.", address)
        except Exception as error:  # Dask's own assertions fail if the scheduler falls silent.
            cause = refused_certificate(address, error) or error
            log.warning("Cannot join the Dask scheduler at %s, and will try on: %s", address, cause)
        await asyncio.sleep(1)


async def _serve(address: str) -> None:
    # Listen only where the scheduler is reached. Dask would open every interface.
    host = get_ip(*get_address_host_port(address))
    nanny = Nanny(
        address,
        host=host,
        dashboard_address=f"{host}:0",
        nthreads=1,
        death_timeout=START_SECONDS,
        dashboard=False,
        silence_logs=logging.ERROR,
        **WORKER_OPTIONS,
    )
    try:
        async with nanny:
            log.info("Joined the Dask scheduler at %s.", address)
            await nanny.finished()
    except AssertionError:
        # The nanny could not close, and its process would join later with nobody to watch it.
        nanny.stop()
        if nanny.process and nanny.process.process:
            await nanny.process.process.kill()
        raise TimeoutError("it fell silent while the worker started") from None
