"""How well a study of a given size will know its figures, and how large it has to be."""
