"""The version, apart from the package's other names so that any module can state it."""

__version__ = "0.3.0"
