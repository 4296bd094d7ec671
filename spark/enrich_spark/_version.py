# Equal to the npm package's version: the two are released together.
VERSION = "0.1.0"
