"""Panel meshes: shapes, files, clipping, repair, lids and hydrostatics."""

from bem.mesh.panels import Mesh

__all__ = ["Mesh"]
