"""All that differs between operating systems, and what this process may use of its machine."""
