"""The little that generated modules import. docs/generated-code.md explains how to read them."""

from elrp_dsl.runtime.builder import Builder
from elrp_dsl.runtime.labels import NONE, label
from elrp_dsl.runtime.model import Model

__all__ = ["NONE", "Builder", "Model", "label"]
