"""The instance that `tdtsp demo` solves."""

from pathlib import Path

DELIVERIES = Path(__file__).with_name("deliveries.json")

STORY = """\
A van makes nine deliveries on both banks of a river. In the rush hours, 07:00
to 09:30 and 16:00 to 18:30, driving is slower and dearer, and the bridge has
a toll of 12. The driver is paid while waiting, but less than the toll."""
