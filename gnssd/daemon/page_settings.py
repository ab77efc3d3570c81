"""What the map page may set. It chooses among what gnssd offers, and never names a path."""

from collections.abc import Mapping
from typing import Any

from gnssd.geodesy import catalog
from gnssd.settings.changes import Proposal, propose
from gnssd.settings.config import Config
from gnssd.systems.lookup import all_systems, find_system


def admit(config: Config, changes: Mapping[str, Any]) -> Proposal:
    """It uses the disk, so the daemon calls it in a thread."""
    proposal = propose(config, changes)
    if "working_system" in changes:
        _check_system(proposal.config)
    return proposal


def _check_system(config: Config) -> None:
    if config.working_system != "auto":
        in_grids = (find_system(name, config) for name in config.grids)
        known = {system.name: system for system in in_grids} | all_systems(config)
        catalog.find(config.working_system, known)
