// A search weighs wages against downtime. With one of the two left empty it would advise the smallest or the
// largest crew, so the page asks for it. A cost that is typed as 0 counts as given.

/** @type {(owner: Maybe<Json>, key: string) => boolean} */
const has = (owner, key) => owner?.[key] !== undefined;

/** List the faults of a request to `staffing` or `plan` that lacks a cost. @type {(request: Json) => Fault[]} */
export function neededCosts(request) {
  /** @type {Json[][]} */
  const [sources, lines, crews] = [
    request.machines ?? request.classes ?? request.stations ?? [{}],
    request.lines ?? [],
    request.crews ?? [request],
  ];
  const things = [...sources, ...lines, ...(request.parts ?? []), ...(request.backlog ?? [])];
  const serviceTargets = Object.keys(request.targets ?? {}).filter((key) => !key.endsWith("_cost"));
  const hasTargets = serviceTargets.length > 0 || things.some(({ targets }) => targets);
  const isDowntimePriced =
    has(request, "downtime_cost") ||
    request.minimize === "cost_per_unit" ||
    sources.every((source) => has(source, "downtime_cost")) ||
    lines.some((line) => has(line, "lost_output_cost"));
  /** A crew whose size is given needs no wage. @type {(crew: Json) => boolean} */
  const isPaid = (crew) =>
    ["repairman_cost", "salary", "repairmen", "call_out"].some((key) => has(crew, key)) ||
    crew.shifts?.periods.every(
      (/** @type {Json} */ period) => has(period, "repairman_cost") || has(period, "repairmen"),
    );
  const hasWages = has(request, "repairman_cost") || crews.every(isPaid);
  const paysForDowntime = [request, ...things].some((owner) => owner.downtime_cost > 0 || owner.lost_output_cost > 0);
  const faults = [];
  if (!hasWages && (!hasTargets || paysForDowntime || has(request.targets, "max_labor_cost"))) {
    const cure = request.machines
      ? `Fill this in, or give ${request.crews ? "each crew " : ""}a salary.`
      : "Fill this in.";
    faults.push({
      pointer: "/repairman_cost",
      detail: `${cure} If repairmen cost nothing, the largest crew is always the best.`,
    });
  }
  if (!isDowntimePriced && !hasTargets) {
    const detail =
      "Fill this in, or set a target. If downtime costs nothing, the smallest crew is always the cheapest.";
    faults.push({ pointer: "/downtime_cost", detail });
  }
  return faults;
}
