"""Tells whether a Node can run enrich."""

import re
import subprocess

# As `engines` in package.json.
OLDEST_NODE = 20


def node_fault(node: str) -> str | None:
    """Why this Node will not do, if it will not."""
    try:
        result = subprocess.run(
            [node, "--version"], stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
        )
    except FileNotFoundError:
        return f"{node} was not found"
    except OSError as error:
        return f"{node} does not start ({error.strerror})"
    version = re.match(r"v(\d+)\.\S+", result.stdout)
    if not version:
        return f"{node} gave no version of Node ({result.stderr.strip()[:200]})"
    return f"{node} is {version[0]}, too old" if int(version[1]) < OLDEST_NODE else None
