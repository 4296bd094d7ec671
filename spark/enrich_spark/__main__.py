"""The command enrich-spark."""

import argparse
import sys
from pathlib import Path

from ._archive import build_archive
from ._client.errors import EnrichError, exit_code
from ._client.version import VERSION
from ._node import own_node

THIS_NODE = object()


def main() -> int:
    parser = argparse.ArgumentParser(prog="enrich-spark", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=VERSION)
    summary = "pack enrich for Spark to ship to its executors"
    archive = parser.add_subparsers(required=True, dest="command").add_parser(
        "archive", help=summary, description=summary, allow_abbrev=False
    )
    add = archive.add_argument
    add("out", type=Path, metavar="FILE.tar.gz", help="the archive to write")
    add("--model", type=Path, metavar="PATH", help="another model, made by enrich train")
    add("--terms", type=Path, metavar="FILE", help="a CSV dictionary for the column terms")
    add(
        "--with-node",
        nargs="?",
        const=THIS_NODE,
        type=Path,
        metavar="PATH",
        help="carry this machine's Node, or the given binary",
    )
    add("--package", type=Path, metavar="FOLDER", help="the installed npm package enrich")
    args = parser.parse_args()
    try:
        node = own_node() if args.with_node is THIS_NODE else args.with_node
        build_archive(args.out, model=args.model, terms=args.terms, node=node, package=args.package)
    except (EnrichError, OSError) as error:
        print(error, file=sys.stderr)
        return exit_code(error)
    print(f"Wrote {args.out} ({args.out.stat().st_size / 1e6:.1f} MB).")
    return 0


if __name__ == "__main__":
    sys.exit(main())
