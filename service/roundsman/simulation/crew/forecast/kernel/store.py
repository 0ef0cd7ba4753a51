"""Fill the shelves, and send the orders that are open on their way: as told, or as in a long run.

A shelf that was not told starts as in a snapshot, and the listed machines then claim their parts from it, as
long ago as they stopped. How long each still waits has been drawn already, so here its parts are only taken
out: from the shelf, or else from the orders that come soonest.
"""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.forecast.kernel.state import Cause, Present, Snapshots
from roundsman.simulation.crew.kernel.agenda import Event, set_timer
from roundsman.simulation.crew.kernel.resources.stock import order_if_low
from roundsman.simulation.crew.kernel.resources.teams import draw_seldom
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.records import signed


@subroutine
def fill_shelves(run: Run, present: Present, seen: Snapshots, snapshot: int) -> None:
    """Set each part's number on hand and its stock position."""
    for index in range(len(run.parts)):
        part, told = run.parts[index], present.shelves[index]
        told.is_bare, ordered = False, part.order_size * (told.end_order - told.first_order)
        part.on_hand, part.position = told.on_hand, told.on_hand + ordered
        if told.on_hand == NONE:
            shelf = seen.shelves[snapshot * len(run.parts) + index]
            part.on_hand = shelf.on_hand
            part.position = shelf.on_hand + part.order_size * (shelf.end_order - shelf.first_order)
            if told.has_orders:
                part.on_hand = max(part.position - ordered, 0)
                part.position = part.on_hand + ordered


@subroutine
def claim_in_the_past(
    run: Run, present: Present, seen: Snapshots, snapshot: int, cause: Cause, ago: float
) -> None:
    """Take a listed machine's parts from the shelves that were not told. `on_hand` may fall below 0."""
    kind = run.kinds[cause.kind]
    for place in range(kind.first_use, kind.end_use):
        use = run.uses[place]
        part, told = run.parts[use.part], present.shelves[use.part]
        if told.on_hand != NONE or told.has_orders:
            continue
        told.is_bare |= cause.shows_bare_shelf
        part.on_hand, part.position = part.on_hand - use.quantity, part.position - use.quantity
        shelf = seen.shelves[snapshot * len(run.parts) + signed(use.part)]
        coming = part.order_size * (shelf.end_order - shelf.first_order)
        while part.position <= part.stock - part.order_size:
            due_in = draw_seldom(run, part.lead_law, random_bits(part.stream.key, part.stream.lives)) - ago
            part.stream.lives += 1
            part.position += part.order_size
            if due_in <= 0 or part.on_hand + coming <= -part.order_size:
                part.on_hand += part.order_size
            else:
                set_timer(run, due_in, Event.DELIVERY.value, use.part)


@subroutine
def send_orders(run: Run, present: Present, seen: Snapshots, snapshot: int) -> None:
    """Put the open orders on the agenda, and order what the stock position calls for."""
    for index in range(len(run.parts)):
        part, told = run.parts[index], present.shelves[index]
        for place in range(told.first_order, told.end_order):
            set_timer(run, present.orders[place], Event.DELIVERY.value, index)
        if told.on_hand == NONE and not told.has_orders:
            _send_seen_orders(run, seen, snapshot, index)
        if part.on_hand < 0 or told.is_bare:
            part.on_hand, part.position = 0, part.position - part.on_hand
        order_if_low(run, index)


@inlined
def _send_seen_orders(run: Run, seen: Snapshots, snapshot: int, index: int) -> None:
    part, shelf = run.parts[index], seen.shelves[snapshot * len(run.parts) + index]
    for place in range(shelf.first_order, shelf.end_order):
        if part.on_hand <= -part.order_size:
            part.on_hand += part.order_size
        else:
            set_timer(run, seen.orders[place].due_in, Event.DELIVERY.value, index)
