"""calchain. These modules are internal: the HTTP API, the command line and the settings are the interface."""

__version__ = "0.1.0"
