"""An experiment file → a plan → the jobs that sweep, gather and plot."""
