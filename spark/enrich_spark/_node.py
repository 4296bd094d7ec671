"""Finds a Node that can run enrich."""

import json
import socket
import subprocess
from pathlib import Path

from ._client.errors import EnrichError
from ._client.node import OLDEST_NODE, node_fault

REMEDY = (
    f"Install Node {OLDEST_NODE} or later on every machine, name it with the option node, "
    "or carry it in the archive: enrich-spark archive FILE.tar.gz --with-node"
)


def find_node(named: str | None = None, carried: Path | None = None) -> str:
    """The named Node, else the carried one, else that on PATH.

    PATH is tried after a carried Node too, as the driver may be another kind of machine.
    """
    fallbacks = [str(carried), "node"] if carried and carried.exists() else ["node"]
    faults = []
    for node in [named] if named else fallbacks:
        fault = node_fault(node)
        if fault is None:
            return node
        faults.append(fault)
    raise EnrichError(f"No usable Node on {socket.gethostname()}: {'; '.join(faults)}. {REMEDY}")


def own_node() -> Path:
    """The binary behind `node`, which may be a version manager's script, if it can be carried."""
    script = "JSON.stringify([process.execPath, process.config.variables])"
    path, settings = json.loads(subprocess.check_output([find_node(), "-p", script]))
    if any(
        name.startswith("node_shared") and on in (True, "true") for name, on in settings.items()
    ):
        raise EnrichError(
            f"{path} needs this system's shared libraries, so it cannot be carried. "
            "Give --with-node the bin/node of an official Node release."
        )
    return Path(path)
