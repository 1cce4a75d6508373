"""What the service and its import process say to each other, through a pair of pipes."""

import pickle
from collections.abc import Callable
from datetime import timedelta
from enum import Enum, auto
from typing import IO, Any, NamedTuple, TypeVar

from resurs.ingest.intake import Intake
from resurs.site import Site

T = TypeVar("T")

Progress = Callable[[float], None]  # takes the share that is done
Task = Callable[[Site, Intake, Progress], T]


class Request(NamedTuple):
    task: Task[Any]
    site: Site
    clock_offset: timedelta  # of the service's clock from the host's


class Reply(Enum):
    READY = auto()
    PROGRESS = auto()
    COUNT = auto()  # with the arguments of Health.count
    RESULT = auto()
    ERROR = auto()


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    return pickle.load(pipe)
