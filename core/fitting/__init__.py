"""Least-squares fits of whole sweeps, with error bars."""
