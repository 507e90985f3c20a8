"""The iterations and time left to a solve that may make several attempts."""

from __future__ import annotations

import math
import time
from dataclasses import replace

from ... import activity
from .instance import Request, SolverStatus
from .interrupt import Interrupt


class Budget(Interrupt):
    """Inside `with`, Ctrl-C exhausts it too."""

    def __init__(self, request: Request) -> None:
        super().__init__()
        self.iterations = 0
        self.iteration_limit = request.options.get("iterlim", math.inf)
        self.time_limit = request.options.get("reslim", math.inf)
        self.work_left = request.work
        self._started = time.monotonic()
        self._activity = activity.current()

    def report(self, **figures: float) -> None:
        """Show the iterations so far, with an `objective` or a `residual`, on the progress line."""
        self._activity.report(iterations=self.iterations, **figures)

    @property
    def seconds_left(self) -> float:
        return self.time_limit - (time.monotonic() - self._started)

    def for_the_rest(self, request: Request) -> Request:
        """The request with the time that is left, for another solver."""
        if self.time_limit == math.inf:
            return request
        return replace(request, options={**request.options, "reslim": max(self.seconds_left, 0.0)})

    @property
    def exhausted(self) -> SolverStatus | None:
        """The reason to stop now, if there is one."""
        if self.requested:
            return SolverStatus.USER_INTERRUPT
        if self.iterations >= self.iteration_limit:
            return SolverStatus.ITERATION_INTERRUPT
        is_spent = self.seconds_left <= 0 or self.work_left <= 0
        return SolverStatus.RESOURCE_INTERRUPT if is_spent else None
