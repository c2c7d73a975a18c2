"""The steps from a mesh's facets to patches: creases, mirrors, charts, their rims, and the tiling of each."""
