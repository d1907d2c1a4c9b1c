"""Finding the voyages of least reduced cost."""
