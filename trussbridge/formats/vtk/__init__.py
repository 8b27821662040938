"""Files for ParaView, and grids for pyvista."""
