"""Installs each top-level folder under the `loewner` namespace, which pyproject.toml cannot say without a list."""

from setuptools import find_packages, setup

LAYERS = ("client", "core", "formats", "schemas", "service")

setup(
    packages=[f"loewner.{name}" for name in find_packages(include=[f"{layer}*" for layer in LAYERS])],
    package_dir={f"loewner.{layer}": layer for layer in LAYERS},
)
