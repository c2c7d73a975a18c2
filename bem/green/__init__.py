"""The free-surface Green function, and its integrals over panels."""

from bem.green.pointwise import evaluate

__all__ = ["evaluate"]
