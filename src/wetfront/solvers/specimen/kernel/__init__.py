"""The compiled inner loop. Nothing else imports Numba."""
