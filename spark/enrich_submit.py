#!/usr/bin/env python3
"""The file to give to spark-submit."""

import sys

from enrich_spark._submit import main

if __name__ == "__main__":
    sys.exit(main())
