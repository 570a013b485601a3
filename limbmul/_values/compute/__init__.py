"""What is computed from the compiled operations, apart from the rules of numpy."""
