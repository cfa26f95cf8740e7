"""Files as users have them, checked once and turned into arrays on the grid."""
