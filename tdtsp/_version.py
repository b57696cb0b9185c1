"""The version, apart from the package's imports so that any folder and the build can read it."""

VERSION = "0.2.0"
