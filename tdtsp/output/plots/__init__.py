"""Pictures of a result, a file each. `tdtsp.plot` is their public face."""
