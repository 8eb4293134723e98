"""What can be swept: functions from one grid point to rows."""
