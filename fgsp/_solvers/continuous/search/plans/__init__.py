"""Between plans and the lists of voyages that the search works on."""
