"""From the standard tables to arrays on the grid."""
