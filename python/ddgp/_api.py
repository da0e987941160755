"""The public names."""

from ._arrays import count_many
from ._augment import Augmentation, augment, augment_files
from ._backbones import augment_backbones, backbone, count_backbones
from ._census import census
from ._columns import Columns, PlottedColumns
from ._count import Count, count, count_files, count_graphs, count_pieces
from ._error import Error
from ._explain import Explanation, Reflection, explain
from ._files import read, write
from ._generate import Generated, generate
from ._instance import Atom, Instance
from ._solve import Realization, Realizations, solve

__all__ = [
    "Atom",
    "Augmentation",
    "Columns",
    "Count",
    "Error",
    "Explanation",
    "Generated",
    "Instance",
    "PlottedColumns",
    "Realization",
    "Realizations",
    "Reflection",
    "augment",
    "augment_backbones",
    "augment_files",
    "backbone",
    "census",
    "count",
    "count_backbones",
    "count_files",
    "count_graphs",
    "count_many",
    "count_pieces",
    "explain",
    "generate",
    "read",
    "solve",
    "write",
]
