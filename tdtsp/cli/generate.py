"""Make a random day of deliveries in a town with two rush hours.

kinds of day, and the objective that goes with each:
  windows   a window at every stop, around a tour that is on time
  plain     a shift from 07:00 to 21:00, and no windows       duration
  driving   the same day                                      travel_time
  latency   the same day                                      latency
  slots     a quarter of the stops have a four-hour window    duration
  soft      a quarter have a due time                         cost
  toll      fuel, and a toll into the centre at rush hour     cost=1, duration=0.4

the plain day with one rule, each for the duration:
  lunch        45 min that begin from 13:00 to 13:15, also on the road
  rest         45 min that begin from 3 h 30 min to 4 h after leaving
  pickups      deliveries and pickups, in a vehicle that sets out full
  reloads      deliveries for three trips, and three more stops to reload at
  all_or_none  half of the stops may be skipped, three at a time
  one_of       half of the stops are alternatives, in threes
  zones        zones of about eight stops
  distance     a longest distance, where the fast roads are the long ones
"""

import argparse

from tdtsp.cli.console import Exit
from tdtsp.cli.files import add_instance_output, check_writable, write_instance
from tdtsp.generate import generate

EXAMPLES = """\
  tdtsp generate 30 --output day.json
  tdtsp generate 100 --window 120 --periods 48 --seed 7 --output wide.json
  tdtsp generate 80 --kind plain --output plain.json
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s STOPS [options]"
    add = parser.add_argument
    add("stops", type=int, metavar="STOPS", help="how many stops, the depot included")
    add("--kind", default="windows", help="one of those above (default: %(default)s)")
    add(
        "--periods",
        type=int,
        default=24,
        metavar="N",
        help="travel-time matrices over 24 hours (default: %(default)s)",
    )
    add(
        "--window",
        type=float,
        metavar="MINUTES",
        help="the width of each time window (default: about six visits; for slots, 240)",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add_instance_output(parser)


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.output:
        check_writable(arguments.output, [])
    instance = generate(
        arguments.stops,
        periods=arguments.periods,
        seed=arguments.seed,
        window=arguments.window,
        kind=arguments.kind,
    )
    write_instance(instance, arguments.output)
    return Exit.OK
