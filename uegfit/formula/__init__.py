"""Text to expression to functions, derivatives and series. No physics, no files."""
