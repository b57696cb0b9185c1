"""What all methods share (the incumbent, the bound, first tours) and the kernel's own search."""
