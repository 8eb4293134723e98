"""A specimen of finite size, stepped in time."""
