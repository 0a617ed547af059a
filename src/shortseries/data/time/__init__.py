"""From labels of time, however they are spelt, to places on an even grid."""
