// The fields of what a plant may have besides machines and people: a store, equipment, a backlog and production lines.

import { ID } from "../draft/identity.js";
import { RATE, TIME, choice, count, isBlank, number, numbers } from "../form/fields.js";
import { folded, note, when } from "../form/groups.js";
import { cards, rows } from "../form/lists.js";
import { randomTime } from "../form/random-time.js";
import { reference } from "../form/references.js";
import { GROUPS, ownTeam, stages, startingHours } from "./machines.js";
import * as shared from "./shared.js";

const OPTIONAL = { canBeEmpty: true };
const FREE = { unit: RATE, absent: "0" };

/** @type {(...more: Field[]) => Field} */
const parts = (...more) =>
  folded(
    "Parts in the store",
    note("List a part here. Then say which jobs take it, under their “Trade, team and parts”."),
    cards(
      "parts",
      "Parts",
      "part",
      [
        shared.neededName,
        count("stock", "Stock to keep"),
        randomTime("lead_time", "Time from order to delivery", "Lead time"),
        count("order_size", "Ordered at once", { absent: "1" }),
        number("order_cost", "Cost of an order", { absent: "0" }),
        number("holding_cost", "Cost of one on the shelf", FREE),
        number("owning_cost", "Cost of owning one", FREE),
        ...more,
      ],
      OPTIONAL,
    ),
  );

const equipment = folded(
  "Equipment",
  note("Such as bays and cranes. Say which jobs need it under their “Trade, team and parts”."),
  cards(
    "equipment",
    "Equipment",
    "kind of equipment",
    [shared.neededName, count("count", "Pieces"), number("cost", "Cost of one piece", FREE)],
    OPTIONAL,
  ),
);

/** @type {(...more: Field[]) => Field} */
const backlog = (...more) =>
  folded(
    "Backlog",
    note("Work that keeps coming in, stops no machine and is never dropped."),
    cards(
      "backlog",
      "Backlog",
      "kind of job",
      [
        shared.name,
        number("due_within", "Due within", { unit: TIME, absent: "any time" }),
        randomTime("interarrival_time", "Time between jobs"),
        randomTime("duration", "Time that one takes"),
        number("waiting_cost", "Cost of an open job", FREE),
        folded("Trade, team and parts", ownTeam, shared.priorityOr("after repairs"), stages, startingHours),
        ...more,
      ],
      OPTIONAL,
    ),
  );

/**
 * A new station takes the first group that stands in no line yet.
 * @type {(stations: Draft[], place: Place) => Draft}
 */
function nextStation(_, { plant }) {
  const taken = plant.lines
    .flatMap((/** @type {Draft} */ line) => line.stations ?? [])
    .map((/** @type {Draft} */ { group }) => group);
  return { group: plant.machines.find((/** @type {Draft} */ group) => !taken.includes(group[ID]))?.[ID] };
}

/**
 * A buffer has a level only where a run has a start.
 * @type {(hasStart: (place: Place) => boolean, ...more: Field[]) => Field}
 */
function lines(hasStart, ...more) {
  const station = [
    reference("group", "Machines", GROUPS, { wide: true }),
    number("buffer", "Room after it", { absent: "0" }),
    count("min_running", "Needs running", { absent: "1" }),
    number("buffer_cost", "Cost of one place", { ...FREE, isNarrow: true }),
    when(
      (owner, place) => hasStart(place) || !isBlank(owner[`level (${place.question})`]),
      number("level", "Holds at the start", { absent: "", isOwn: true }),
    ),
  ];
  return folded(
    "Production lines",
    note("A line joins groups in the order of flow. Each machine's output is under “Spares, priority and own cost”."),
    cards(
      "lines",
      "Lines",
      "line",
      [
        shared.name,
        number("lost_output_cost", "Cost of a unit not made", { absent: "0" }),
        rows("stations", "Stations", "station", station, { kind: "block", next: nextStation }),
        number("max_rate", "Demand", { unit: RATE, absent: "no limit" }),
        choice("ageing", "Machines wear with", { time: "Time", output: "Output" }),
        ...more,
      ],
      OPTIONAL,
    ),
  );
}

/** @type {(...fields: Field[]) => Field} */
const workshop = (...fields) => folded("Store, equipment, backlog and lines", ...fields);

export const given = workshop(parts(), equipment, backlog(), lines(shared.isFinite));
export const ofOneRun = workshop(
  parts(),
  equipment,
  backlog(),
  lines(() => true),
);

export const withTargets = workshop(
  parts(shared.ownTargets("min_fill_rate", "max_stock_cost")),
  equipment,
  backlog(shared.ownTargets("min_on_time_share")),
  lines(shared.isFinite, shared.ownTargets("min_throughput")),
);

/** For a forecast, which may be told what the shelf, the backlog and the buffers hold now. */
export const asOfNow = workshop(
  parts(
    count("on_hand", "On the shelf now", { absent: "not known" }),
    numbers("on_order", "Open orders come in", { unit: TIME, absent: "none" }),
  ),
  equipment,
  backlog(count("open_jobs", "Jobs waiting now", { absent: "0" })),
  lines(() => true),
);
