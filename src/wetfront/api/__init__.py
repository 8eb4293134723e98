"""Where files, solvers, fits and reports meet, for Python, the commands and the tasks alike."""
