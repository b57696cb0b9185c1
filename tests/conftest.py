"""What every test run needs."""

import signal


def pytest_configure():
    # A shell's background job inherits an ignored Ctrl-C, and the tests that send one would hang.
    signal.signal(signal.SIGINT, signal.default_int_handler)
