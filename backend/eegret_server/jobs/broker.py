"""Waking Celery workers.

A message says only "there are jobs". The sweep keeps as many messages in Redis as there are
queued jobs in the table. So a worker is woken only for what has been committed, a request never
waits for Redis, what Redis loses is sent again, and a message too many does no harm.
"""

import logging
from threading import Event

from celery import Celery
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from eegret_server.jobs import service
from eegret_server.participants.erasing import erase_due
from eegret_server.store import Store

QUEUE = "eegret.jobs"
TASK = "eegret.run_next_job"

_SWEEP_S = 0.5
_MAX_MESSAGES = 200
_PING_S = 2

logger = logging.getLogger(__name__)


def make_celery(broker_url: str) -> Celery:
    app = Celery("eegret", broker=broker_url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        # Leases do the retrying. With late acks, Redis would hand out a long job again.
        task_acks_late=False,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app


def ping_broker(url: str) -> None:
    """Raise a `RedisError` unless it answers soon."""
    with Redis.from_url(
        url, socket_connect_timeout=_PING_S, socket_timeout=_PING_S, retry=Retry(NoBackoff(), 0)
    ) as broker:
        broker.ping()


def sweep(store: Store, celery: Celery) -> None:
    service.recover_lost(store)
    erase_due(store)
    wanted = min(service.count_queued(store), _MAX_MESSAGES)
    if not wanted:
        return
    timeouts = {"socket_connect_timeout": 3, "socket_timeout": 3, "max_retries": 0}
    with celery.connection_for_write(transport_options=timeouts) as connection:
        waiting = connection.default_channel.queue_declare(QUEUE).message_count
        for _ in range(wanted - waiting):
            celery.send_task(TASK, connection=connection)


def keep_sweeping(store: Store, stopping: Event) -> None:
    assert store.settings.broker_url is not None
    celery = make_celery(store.settings.broker_url)
    failing = False
    while not stopping.wait(_SWEEP_S):
        try:
            sweep(store, celery)
        except Exception as error:  # Whatever broke, jobs must start again once it is mended.
            if not failing:
                logger.warning("Jobs cannot be handed out for now, and will wait: %s", error)
            failing = True
        else:
            failing = False
