"""The store: parts on the shelf, on order and claimed. A job's `lacks` holds its unmet claims."""

from tests.support.plain_plant.things import Thing


class Store:
    def __init__(self, plant):
        self.plant = plant
        self.parts = {
            fields["name"]: Thing(index=index, fields=fields, on_shelf=fields["stock"], orders=[])
            for index, fields in enumerate(plant.request.get("parts", []))
        }

    def claim(self, job):
        """Give a new job what is on the shelf, and order more."""
        for part, count in self._used_by(job):
            taken = min(count, part.on_shelf)
            part.on_shelf, job.lacks[part] = part.on_shelf - taken, count - taken
            self.plant.sums["claimed", part] += count
            self.plant.sums["filled", part] += taken
            self._order(part)

    def take_back(self, job):
        """Take back the parts of a job that has been dropped, and give them to the others."""
        for part, count in self._used_by(job):
            part.on_shelf += count - job.lacks[part]
            self._hand_out(part)

    def deliver(self):
        """Let one order arrive that is due now, and tell whether there was one."""
        for part in self.parts.values():
            if 0 in part.orders:
                part.orders.remove(0)
                part.on_shelf += part.fields.get("order_size", 1)
                self._hand_out(part)
                return True
        return False

    def countdowns(self):
        return [left for part in self.parts.values() for left in part.orders]

    def pass_time(self, step):
        for part in self.parts.values():
            part.orders = [left - step for left in part.orders]

    def _used_by(self, job):
        return [(self.parts[name], count) for name, count in job.kind.fields.get("uses", {}).items()]

    def _order(self, part):
        size, unmet = part.fields.get("order_size", 1), sum(job.lacks[part] for job in self.plant.jobs)
        while part.on_shelf + size * len(part.orders) - unmet <= part.fields["stock"] - size:
            part.orders.append(self.plant.draw(part.fields["lead_time"], "lead", part, None, 0))
            self.plant.sums["orders", part] += 1

    def _hand_out(self, part):
        for job in self.plant.most_urgent_first():
            given = min(job.lacks[part], part.on_shelf)
            part.on_shelf, job.lacks[part] = part.on_shelf - given, job.lacks[part] - given
