"""Coordinators and Celery workers find each other through notices that they post in Redis.

A coordinator posts a `Demand`: its version and its storage, which together name a queue. A worker
listens only to the queues that it is fit for, and posts a `Heartbeat` with the tasks in its hands.
It kills those that no coordinator has in its `Orders`: after a crash, nobody would cancel them.
Notices expire unless they are renewed, and ignore unknown fields, so that releases can read each
other's.
"""

from typing import Any, ClassVar, Self

from celery import Celery
from pydantic import BaseModel
from redis import AuthenticationError, Redis, ResponseError
from redis.backoff import NoBackoff
from redis.retry import Retry

from obligor_scheduler.engines.redis_broker import Broker
from obligor_workers.base.frozen import digest
from obligor_workers.base.passwords import masked
from obligor_workers.jobs.admission import Terms

TASK = "obligor.execute"
NOTICE_SECONDS = 10
ANSWER_SECONDS = 5


class App(Celery):  # type: ignore[misc]
    """This app ignores CELERY_BROKER_URL and the like, which are meant for other programs."""

    def __init__(self, broker: Broker, backend: str) -> None:
        super().__init__("obligor", set_as_current=False, fixups=[])
        self.broker, self.backend_cls = broker, backend

    def connection_for_read(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_read(self.broker.url, **options)

    def connection_for_write(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_write(self.broker.url, **options)


def celery_app(broker: Broker, *, stores_results: bool = False) -> App:
    app = App(broker, broker.url if stores_results else "disabled")
    app.conf.update(
        broker_url=broker.url,
        broker_use_ssl=broker.tls,
        redis_backend_use_ssl=broker.tls,
        accept_content=["json"],
        task_default_queue="obligor",
        control_exchange="obligor",
        # Acknowledged late, a long task would start again after the visibility timeout. The
        # heartbeats find lost tasks instead.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # Only those acknowledged late.
        worker_enable_prefetch_count_reduction=False,
        worker_lost_wait=1,
        worker_proc_alive_timeout=60,
        worker_redirect_stdouts=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        result_backend_always_retry=True,
        result_backend_max_sleep_between_retries_ms=2000,
        result_expires=3600,
    )
    return app


def connect(broker: Broker) -> Redis:
    return Redis.from_url(
        broker.url,
        decode_responses=True,
        socket_timeout=ANSWER_SECONDS,
        socket_connect_timeout=ANSWER_SECONDS,
        retry=Retry(NoBackoff(), 1),
        **broker.tls,
    )


def outage(broker: Broker, error: Exception) -> str:
    subject = f"The Redis broker at {masked(broker.url)}"
    if isinstance(error, AuthenticationError):
        return f"{subject} refuses the password. Check the address."
    if isinstance(error, ResponseError):
        return f"{subject} refuses a command: {masked(error)}"
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            f"{subject} has a certificate that cannot be verified, so it was sent no password. Use "
            "the host name on the certificate, and if its authority is your own, add "
            f"?ssl_ca_certs=/path/to/ca.pem to the address. {masked(error)}"
        )
    return f"{subject} is down: {masked(error)}"


class Notice(BaseModel):
    board: ClassVar[str]
    name: str

    def post(self, redis: Redis) -> bool:
        """Post or renew the notice, and say whether the last posting was still there."""
        with redis.pipeline() as pipe:
            pipe.set(f"{self.board}:{self.name}", self.model_dump_json(), ex=NOTICE_SECONDS)
            pipe.sadd(self.board, self.name)
            _, is_new = pipe.execute()
        return not is_new

    @classmethod
    def withdraw(cls, redis: Redis, name: str) -> None:
        redis.delete(f"{cls.board}:{name}")

    @classmethod
    def read_all(cls, redis: Redis) -> list[Self]:
        names = sorted(map(str, redis.smembers(cls.board)))
        texts = redis.mget([f"{cls.board}:{name}" for name in names]) if names else []
        if expired := [name for name, text in zip(names, texts, strict=True) if not text]:
            redis.srem(cls.board, *expired)
        return [cls.model_validate_json(text) for text in texts if text]


class Demand(Notice, Terms):
    board = "obligor:demands"

    @classmethod
    def on(cls, terms: Terms) -> Self:
        queue = f"obligor-{digest([terms.version, terms.storage, terms.beacon])[:16]}"
        return cls(name=queue, **terms.model_dump())

    def queue(self, study: str, version: str | None) -> str:
        """Name the queue of a study's tasks. Each version of an outside study has its own."""
        return f"{self.name}-{digest([study, version])[:16]}" if version else self.name


class Orders(Notice):
    board = "obligor:orders"
    tasks: list[str]


class Heartbeat(Notice):
    board = "obligor:workers"
    version: str
    slots: int
    tasks: list[str]
    refusals: dict[str, str | None]
    """For each demand that it has looked at, this says why it does not listen to that queue."""
    leaving: bool = False
    studies: dict[str, str] = {}
    """It has these versions of outside studies, and listens to their queues too."""
