"""The store: claims on parts, orders by an (r, Q) rule, and deliveries.

A job claims its parts when it arises, and keeps those that it gets. Unmet claims are served by priority and
then by age. An order goes out whenever the stock position is at most `stock` less `order_size`.
"""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import Event, set_date, set_timer
from roundsman.simulation.crew.kernel.resources.teams import draw_seldom
from roundsman.simulation.crew.kernel.stages import make_ready, stop_missing
from roundsman.simulation.crew.kernel.state.features import PARTS
from roundsman.simulation.crew.kernel.state.jobs import NO_LAW, Job
from roundsman.simulation.crew.kernel.state.resources import Part
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.records import signed, unsigned


@inlined
def get_parts(run: Run, job: Job) -> None:
    """Start a new job's parts delay and claim its parts. With nothing to wait for, it is ready."""
    kind = run.kinds[job.kind]
    job.missing = 0
    if run.features & PARTS:
        if kind.delay_law != NO_LAW:
            delay_parts(run, job, draw_seldom(run, kind.delay_law, job.luck))
        if kind.first_use < kind.end_use:
            claim_parts(run, job)
    if not job.missing:
        make_ready(run, job)


@inlined
def delay_parts(run: Run, job: Job, delay: float) -> None:
    """Make a new job wait for this long, if that is above 0."""
    if delay > 0:
        job.missing += 1
        set_date(run, job, run.state.now + delay, Event.WAIT_ENDS.value)


@subroutine
def claim_parts(run: Run, job: Job) -> None:
    """Take a job's parts from the shelf, queue for the rest, and order more."""
    kind, job.has_claims = run.kinds[job.kind], True
    for place in range(kind.first_use, kind.end_use):
        use, number = run.uses[place], _claim_number(run, job, place)
        part, claim = run.parts[use.part], run.claims[number]
        taken = min(part.on_hand, use.quantity)
        book_shelf(run, part)
        part.on_hand, part.position = part.on_hand - taken, part.position - use.quantity
        claim.job, claim.missing = job.number, use.quantity - taken
        if claim.missing:
            job.missing += 1
            _queue_claim(run, part, number)
        if not run.state.is_past_horizon:
            part.tally.claimed += use.quantity
            part.tally.filled += taken
        order_if_low(run, use.part)


@inlined
def order_if_low(run: Run, index: int) -> None:
    """Send out the orders that a part's stock position calls for."""
    part = run.parts[index]
    while part.position <= part.stock - part.order_size:
        lead_time = draw_seldom(run, part.lead_law, random_bits(part.stream.key, part.stream.lives))
        set_timer(run, run.state.now + lead_time, Event.DELIVERY.value, index)
        part.stream.lives += 1
        part.position += part.order_size
        part.tally.orders += not run.state.is_past_horizon
        run.state.steps += 1


@subroutine
def put_on_shelf(run: Run, part: Part, quantity: int) -> None:
    """Take parts in. Unmet claims get them first."""
    book_shelf(run, part)
    part.on_hand += quantity
    while part.on_hand and part.first_claim:
        claim = run.claims[part.first_claim]
        given = min(part.on_hand, claim.missing)
        part.on_hand, claim.missing = part.on_hand - given, claim.missing - given
        if not claim.missing:
            _unqueue_claim(run, part, part.first_claim)
            stop_missing(run, run.jobs[claim.job])


@inlined
def give_claims_back(run: Run, job: Job) -> None:
    """Return the parts of a job that is dropped, and withdraw its unmet claims."""
    kind = run.kinds[job.kind]
    for place in range(kind.first_use, kind.end_use if job.has_claims else kind.first_use):
        use, number = run.uses[place], _claim_number(run, job, place)
        part, claim = run.parts[use.part], run.claims[number]
        if claim.missing:
            _unqueue_claim(run, part, number)
        part.position += use.quantity
        put_on_shelf(run, part, use.quantity - claim.missing)


@inlined
def book_shelf(run: Run, part: Part) -> None:
    """Book the time that parts have lain on the shelf."""
    if not run.state.is_past_horizon:
        part.tally.on_hand += (run.state.now - part.since) * part.on_hand
    part.since = run.state.now


@inlined
def _claim_number(run: Run, job: Job, use: int) -> int:
    first = 1 + signed(job.number) * run.state.claims_per_job
    return unsigned(first + signed(use) - signed(run.kinds[job.kind].first_use))


@inlined
def _queue_claim(run: Run, part: Part, number: int) -> None:
    """Put a claim behind the last one that is at least as urgent."""
    claim = run.claims[number]
    claim.previous, claim.next = part.last_claim, 0
    while claim.previous and run.jobs[run.claims[claim.previous].job].key > run.jobs[claim.job].key:
        claim.previous, claim.next = run.claims[claim.previous].previous, claim.previous
    _join(run, part, claim.previous, number)
    _join(run, part, number, claim.next)


@inlined
def _unqueue_claim(run: Run, part: Part, number: int) -> None:
    _join(run, part, run.claims[number].previous, run.claims[number].next)


@inlined
def _join(run: Run, part: Part, previous: int, following: int) -> None:
    """Make two claims neighbours in a part's list. 0 stands for an end of the list."""
    if previous:
        run.claims[previous].next = following
    else:
        part.first_claim = following
    if following:
        run.claims[following].previous = previous
    else:
        part.last_claim = previous
