"""Continuous-time Markov chains, redundancy gates and Li's M-out-of-N model."""

from reliability.markov.chain import Chain, Measures
from reliability.markov.gth import ChainError
from reliability.markov.m_of_n import MOutOfN

__all__ = ["Chain", "ChainError", "MOutOfN", "Measures"]
