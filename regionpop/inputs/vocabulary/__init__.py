"""What the words and numbers in a cell say, in many languages."""
