"""Meshes of line cells. They hold geometry and sets; notes supply the rest."""
