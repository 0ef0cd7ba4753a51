"""Put people on a job, and take them off it.

People who were called out and lose their job linger until the instant is over. If they get another job by
then they stay, with no new delay, fee or minimum; of several, those called last. The rest are let go.
"""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import Event, set_timer
from roundsman.simulation.crew.kernel.resources.duty import change_resting, shift_of
from roundsman.simulation.crew.kernel.state.features import CALL_OUTS, TEAMS
from roundsman.simulation.crew.kernel.state.jobs import NO_LAW, Job
from roundsman.simulation.crew.kernel.state.resources import Party
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.laws import draw
from roundsman.simulation.primitives.records import signed, unsigned

TRAVEL_DRAW, WRAP_UP_DRAW, CALL_DRAW = (purpose << 32 for purpose in (1, 2, 3))
"""Where the numbers of each purpose start in a job's `luck`. Each crew's calls follow the first crew's."""


@subroutine
def draw_seldom(run: Run, law: int, bits: int) -> float:
    """Draw a time, from a place that seldom needs one; 0 if there is no law."""
    return 0.0 if law == NO_LAW else draw(run.laws, law, bits)


@inlined
def take_people(run: Run, job: Job) -> float:
    """Make up a job's team from the `usable` people of its queue's crews. Tell when they will all be here."""
    here_at = run.state.now
    if not run.features & TEAMS:
        run.crews[0].busy += 1
        return here_at
    queue = run.queues[job.queue]
    needed = queue.team_size
    for place in range(queue.first_member, queue.end_member):
        index = run.members[place].crew
        crew = run.crews[index]
        taken = min(needed, crew.usable)
        if taken > 0:
            needed, crew.busy = needed - taken, crew.busy + taken
            if run.features & CALL_OUTS and crew.is_called:
                here_at = max(here_at, _call(run, job, index, taken))
            else:
                add_party(run, job, index, taken)
    return here_at


@inlined
def add_party(run: Run, job: Job, crew: int, people: int) -> Party:
    """Add some people on duty to a job's team. The caller counts them as busy."""
    run.state.free_parties -= 1
    number = run.free_parties[unsigned(run.state.free_parties)]
    party = run.parties[number]
    party.crew, party.people, party.is_on_overtime = crew, people, False
    party.next, job.team = job.team, number
    return party


@inlined
def split_off(run: Run, job: Job, party: Party, people: int) -> Party:
    """Take some people out of a party, as a new party of a job's team, on the same terms."""
    copy = add_party(run, job, party.crew, people)
    copy.is_on_overtime, copy.overtime_from = party.is_on_overtime, party.overtime_from
    copy.overtime_wage, copy.wage = party.overtime_wage, party.wage
    copy.here_at, copy.paid_until = party.here_at, party.paid_until
    party.people -= people
    return copy


@inlined
def release_team(run: Run, job: Job) -> None:
    """Take a job out of the hands of its people. Those on overtime go home."""
    if not run.features & TEAMS:
        run.crews[0].busy -= 1
        return
    while job.team:
        number = job.team
        party = run.parties[number]
        crew, job.team = run.crews[party.crew], party.next
        if party.is_on_overtime:
            crew.overtime -= party.people
        else:
            crew.busy -= party.people
        if run.features & CALL_OUTS and crew.is_called:
            _linger(run, number)
        else:
            _discard(run, number)


@subroutine
def let_the_lingering_go(run: Run) -> None:
    """Send home the called people who got no other job."""
    run.state.is_anybody_lingering = False
    for index in range(len(run.crews)):
        crew = run.crews[index]
        while crew.lingering:
            number = crew.lingering
            crew.lingering = run.parties[number].next
            _let_go(run, number)


@inlined
def _discard(run: Run, number: int) -> None:
    run.free_parties[unsigned(run.state.free_parties)] = number
    run.state.free_parties += 1


@subroutine
def _call(run: Run, job: Job, index: int, people: int) -> float:
    """Take people of a crew that is on call: first those who linger, and then new ones."""
    crew, now, here_at = run.crews[index], run.state.now, run.state.now
    while people and crew.lingering:
        number = crew.lingering
        party = run.parties[number]
        here_at = max(here_at, party.here_at)
        if party.people > people:
            split_off(run, job, party, people)
            return here_at
        people -= party.people
        crew.lingering, party.next, job.team = party.next, job.team, number
    if not people:
        return here_at
    party = add_party(run, job, index, people)
    bits = random_bits(job.luck, CALL_DRAW + (signed(index) << 32) + job.set_outs)
    party.here_at = now + draw_seldom(run, crew.delay_law, bits)
    party.paid_until, party.wage = now + crew.minimum_time, shift_of(run, index).wage
    if not run.state.is_past_horizon:
        crew.tally.calls += people
        crew.tally.wages += people * party.wage * crew.minimum_time
    if crew.day_crew >= 0:
        change_resting(run, unsigned(crew.day_crew), people)
    return max(here_at, party.here_at)


@subroutine
def _linger(run: Run, number: int) -> None:
    """List a party among those who linger, the last called first."""
    party = run.parties[number]
    if party.is_on_overtime:
        _let_go(run, number)
        return
    crew, before = run.crews[party.crew], 0
    party.next = crew.lingering
    while party.next and _was_called_later(run.parties[party.next], party):
        before, party.next = party.next, run.parties[party.next].next
    if before:
        run.parties[before].next = number
    else:
        crew.lingering = number
    run.state.is_anybody_lingering = True


@inlined
def _was_called_later(one: Party, other: Party) -> bool:
    """Of those called at one instant, the first to be here counts as the later."""
    return one.paid_until > other.paid_until or (
        one.paid_until == other.paid_until and one.here_at < other.here_at
    )


@subroutine
def _let_go(run: Run, number: int) -> None:
    party = run.parties[number]
    crew = run.crews[party.crew]
    for _ in range(party.people if crew.day_crew >= 0 else 0):
        set_timer(run, run.state.now + crew.rest, Event.REST_ENDS.value, unsigned(crew.day_crew))
    _discard(run, number)
