"""`uav-auction restrict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from uav_auction.cli.operating import (
    PlaceType,
    encoding_option,
    operator_verb,
    print_replies,
    wait_option,
)
from uav_auction.cli.options import PATH, Number
from uav_auction.cli.order_options import Moment, moment_field
from uav_auction.cli.standing import closure_text, promise_text
from uav_auction.formats.parsing.problems import printable
from uav_auction.model.errors import InputError
from uav_auction.ros.restrictions import from_file
from uav_auction.ros.wire import Place, Region, Restriction

if TYPE_CHECKING:
    from uav_auction.ros.client import Operator


@click.command("restrict")
@click.argument("closure", metavar="NAME")
@click.option(
    "--zone", type=PATH, metavar="FILE", help="Zones in any format that map.no_fly takes."
)
@click.option(
    "--at",
    type=PlaceType(),
    multiple=True,
    help="A place or a station, lat=..,lon=.. or x=..,y=.. Two make a corridor, more a polygon.",
)
@click.option(
    "--radius",
    "radius_m",
    type=Number(0),
    default=0.0,
    metavar="M",
    help="Closes all within this distance of the points or the zones.",
)
@click.option(
    "--from",
    "since",
    type=Moment(),
    help="Mission seconds, +20min, or a clock time such as 14:30. Default: at once.",
)
@click.option("--until", type=Moment(is_limit=True), help="Likewise. Default: until `reopen`.")
@click.option("--crs", default="", help="The file's coordinate system, if it names none.")
@encoding_option
@wait_option(10.0, "For every UAV to confirm it.")
@operator_verb
def command(
    operator: "Operator",
    closure: str,
    zone: Path | None,
    at: tuple[Place, ...],
    radius_m: float,
    since: float | str | None,
    until: float | str | None,
    crs: str,
    encoding: str,
    wait_s: float,
) -> None:
    """Close airspace to a running fleet, at every height.

    The zones of a file are closed at their own times, unless --from or --until is given. Those
    that lie above all flights are left out.

    It prints which UAVs have not confirmed the closure, and the promises that have been broken
    since. The same NAME again replaces the closure, and `reopen NAME` ends it.
    """
    if bool(zone) == bool(at):
        raise click.UsageError("Give either --zone FILE, or --at POINT with --radius M.")
    if 0 < len(at) < 3 and not radius_m:
        raise click.UsageError("--at needs a --radius, unless it is given for three corners.")
    before = operator.status()
    times: dict[str, Any] = moment_field("from", since) | moment_field("until", until)
    given, notes = Restriction(closure, (Region(at, radius_m),), **times), list[str]()
    if zone:
        try:
            given, notes = from_file(zone, closure, times, before, radius_m, crs, encoding)
        except InputError as error:  # The readers speak of a scenario's keys.
            raise InputError(str(error).replace("map.crs:", "--crs")) from None
    reply = operator.restrict(given)
    if reply.detail.startswith("malformed: "):
        raise InputError(reply.detail.removeprefix("malformed: "))
    if not reply.accepted:
        print_replies([reply])
    state = operator.await_confirmation(reply.subject, wait_s)
    own = [each for each in state.fleet.closures if each.closure.name == reply.subject]
    known = {task.id for task in before.fleet.tasks if task.broken}
    lines = [closure_text(each, state) for each in own] or [
        f"{reply.subject}: closed, and now over"
    ]
    lines += [promise_text(t) for t in state.fleet.tasks if t.broken and t.id not in known]
    for line in (*lines, *notes):
        click.echo(printable(line))
