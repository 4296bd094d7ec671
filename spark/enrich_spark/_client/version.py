# Equal to the npm package's version: they are released together.
VERSION = "0.1.0"
