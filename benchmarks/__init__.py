"""Speed, memory and statistical checks. Run them with `make bench`."""
