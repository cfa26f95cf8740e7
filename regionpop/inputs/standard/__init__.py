"""The standard tables as columns of text, in which every error can name its cell."""
