// The forms for a patrolled line or hall. The page counts stations from 1, and the API from 0.

import { TIME, choice, flag, number, numbers, share, typed } from "../form/fields.js";
import { folded, section, when } from "../form/groups.js";
import { cards } from "../form/lists.js";
import { Unreadable, parseNumbers } from "../form/numbers.js";
import * as shared from "./shared.js";

/** The service refuses a longer line in any case. */
const MOST_CHECKED_STATIONS = 1e6;

const stations = section(
  "Stations, in their order along the line",
  shared.timeUnit,
  cards(
    "stations",
    "Stations",
    "station",
    [
      shared.name,
      number("count", "How many in a row", { absent: "1" }),
      shared.uptime,
      shared.repairTime,
      share("success_probability", "Chance a repair works", { absent: "1" }),
      shared.outputRate,
      shared.ownDowntimeCost,
    ],
    { isOrdered: true },
  ),
);

const POLICIES = {
  patrol: "Keeps to a round",
  nearest_first: "Walks to the nearest stopped station",
  oldest_first: "Walks to the longest stopped station",
};

const isCalled = ({ policy }) => Boolean(policy) && policy !== "patrol";

const route = (...more) =>
  section(
    "Route",
    choice(
      "route",
      "The line is walked",
      { back_and_forth: "Back and forth", loop: "In a loop" },
      { wide: true, isStated: true },
    ),
    choice("policy", "A repairman", POLICIES, { wide: true, isStated: true }),
    numbers("travel_times", "Time from one station to the next", {
      unit: TIME,
      absent: "",
      hint: "One number, or one for each gap. On a round, include routine maintenance.",
      parse(text) {
        const times = parseNumbers(text);
        return times.length === 1 ? times[0] : times;
      },
    }),
    ...more,
  );

const lengthOf = (line) => line.stations.reduce((sum, { count }) => sum + (Number(count) || 1), 0);

function checkPositions(positions, length) {
  if (positions.some((position) => !Number.isInteger(position) || position < 1 || position > length)) {
    throw new Unreadable(`Positions run from 1 to ${length}.`);
  }
}

function parsePositions(text, line) {
  const positions = parseNumbers(text);
  checkPositions(positions, lengthOf(line));
  return positions.map((position) => position - 1);
}

/** Read "1-10, 11-20". The cover is checked here, since the service's message would count from 0. */
function parseZones(text, line) {
  const length = lengthOf(line);
  const zones = text
    .split(/[,;\n]/)
    .filter((part) => part.trim())
    .map((part) => {
      const [, first, last = first] = part.match(/^\s*(\d+)\s*(?:(?:[-–]|to)\s*(\d+)\s*)?$/) ?? [];
      if (!first) throw new Unreadable("Type each zone's first and last station, as in 1-10, 11-20.");
      checkPositions([Number(first), Number(last)], length);
      if (last - first < 0 && line.route !== "loop")
        throw new Unreadable(`Only on a loop can a zone run from ${first} round to ${last}.`);
      return { first: first - 1, last: last - 1 };
    });
  if (length > MOST_CHECKED_STATIONS) return zones;
  const owners = new Array(length).fill(0);
  for (const { first, last } of zones) {
    for (let step = 0; step <= (last - first + length) % length; step++) owners[(first + step) % length]++;
  }
  const wrong = owners.findIndex((count) => count !== 1);
  if (wrong >= 0)
    throw new Unreadable(
      `Station ${wrong + 1} is in ${owners[wrong] ? "more than one" : "no"} zone. Put each in exactly one.`,
    );
  return zones;
}

const zonesText = typed("zones", "Zones, one repairman each", {
  parse: parseZones,
  write: (list) => list.map(({ first, last }) => `${first + 1}-${last + 1}`).join(", "),
  tag: "textarea",
  absent: "the whole line",
  hint: "First and last station of each, as in 1-10, 11-20.",
});

const ends = ["first", "last"].map((end) => ({ path: `zones.${end}`, label: `${end} station` }));
const zones = { ...zonesText, covers: [...zonesText.covers, ...ends] };

const zoneRoute = choice(
  "zone_route",
  "Each zone is walked",
  { back_and_forth: "Back and forth", loop: "As a loop of its own" },
  { wide: true },
);
const sharing = when(isCalled, number("repairmen", "Repairmen who share the line", { absent: "1", wide: true }));

const goal = section(
  "Layout",
  choice(
    "objective",
    "Arrange for",
    { availability: "Highest availability", throughput: "Highest throughput", cost: "Lowest cost" },
    { wide: true, isStated: true },
  ),
  numbers("fixed", "Positions that keep their station", {
    absent: "none",
    parse: parsePositions,
    write: (positions) => positions.map((position) => position + 1).join(", "),
    tell: undefined,
  }),
);

const perStation = flag("per_station", "Give the figures of each station", { isOn: true });
const method = (...more) => shared.method({ more: [perStation, ...more] });
const search = shared.search(shared.targets("min_response_share", "min_planned_work_done"));

export const patrolForms = {
  staffing: [
    stations,
    route(when((line) => !isCalled(line), zoneRoute)),
    shared.costs,
    search,
    method(shared.sensitivity),
  ],
  evaluate: [stations, route(sharing), folded("Zones", zones, zoneRoute), shared.costs, method()],
  layout: [stations, route(), goal, shared.costs, method()],
};
