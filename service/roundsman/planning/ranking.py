"""The former home of `warnings_of`, until pooling imports it from `wording`."""

from roundsman.planning.wording import warnings_of

__all__ = ["warnings_of"]
