// A search weighs wages against downtime. With one of the two left empty it would advise the smallest or the
// largest crew, so the page asks for it. A cost that is typed as 0 counts as given.

const has = (owner, key) => owner[key] !== undefined;

/** List the faults of a request to `staffing` or `plan` that lacks a cost. */
export function neededCosts(request) {
  const parts = request.machines ?? request.classes ?? request.stations ?? [{}];
  const { max_labor_cost: _, ...serviceTargets } = request.targets ?? {};
  const hasTargets = Object.keys(serviceTargets).length > 0 || parts.some(({ targets }) => targets);
  const hasDowntimeCosts = has(request, "downtime_cost") || parts.every((part) => has(part, "downtime_cost"));
  const isPaid = (crew) =>
    has(crew, "repairman_cost") || crew.shifts?.periods.every((period) => has(period, "repairman_cost"));
  const hasWages = isPaid(request) || request.crews?.every(isPaid);
  const paysForDowntime = [request, ...parts].some((owner) => owner.downtime_cost > 0);
  const isOnBudget = has(request.targets ?? {}, "max_labor_cost");
  return [
    !hasWages &&
      (!hasTargets || paysForDowntime || isOnBudget) && {
        pointer: "/repairman_cost",
        detail: "Fill this in. If repairmen cost nothing, the largest crew is always the best.",
      },
    !hasDowntimeCosts &&
      !hasTargets && {
        pointer: "/downtime_cost",
        detail: "Fill this in, or set a target. If downtime costs nothing, the smallest crew is always the cheapest.",
      },
  ].filter(Boolean);
}
