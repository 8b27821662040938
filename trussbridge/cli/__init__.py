"""Arguments, terminal output and exit codes: the only package that prints or exits."""
