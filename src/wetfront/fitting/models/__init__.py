"""What can be fitted. Each model stands in one file."""
