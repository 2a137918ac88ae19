"""What each helper process is told when it starts."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # each process imports only what its own orders hold
    from lumiswarm.launch.options.shipping import Parcel
    from lumiswarm.world.adversary.catalog import NamedAdversary
    from lumiswarm.world.adversary.faults import Faults
    from lumiswarm.world.model.outcome import Outcome
    from lumiswarm.world.model.plan import Plan
    from lumiswarm.world.net.connection import Connection


@dataclass(frozen=True)
class WorldOrders:
    plan: Plan
    algorithm: Parcel
    judges: bool
    """A replay has no judge: it ends when its schedule does."""
    folder: Path
    endpoint: str
    timeout: float
    rule_timeout: float
    pace: float
    checks_invariants: bool
    awaits_proxy: bool
    pause_when: bytes | None
    """A packed predicate."""


@dataclass(frozen=True)
class Rerun:
    trace: Path
    outcome: Outcome


@dataclass(frozen=True)
class ProxyOrders:
    connection: Connection
    strategy: NamedAdversary | Rerun
    faults: Faults
    host: str | None = None
    held: tuple[int, ...] = ()
    reports_activity: bool = False
    """Only for a parent that keeps reading: a full pipe would stop the proxy."""


@dataclass(frozen=True)
class HostOrders:
    connection: Connection
    robots: tuple[int, ...]
    algorithm: Parcel
    rule_timeout: float
    logs: Path
