# Equal to the npm package's version: they are released together.
VERSION = "0.3.0"
