"""What every layer needs: checks, errors, findings, options and parameters."""
