"""Our own checks, beyond the four papers."""
