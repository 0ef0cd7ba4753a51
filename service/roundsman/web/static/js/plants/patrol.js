// The forms for a patrolled line or hall. The page counts stations from 1, and the API from 0.

import { TIME, checkbox, choice, count, flag, isBlank, numbers, share, typed } from "../form/fields.js";
import { folded, section, together, when } from "../form/groups.js";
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
      count("count", "How many in a row", { absent: "1" }),
      shared.uptime,
      shared.repairTime,
      share("success_probability", "Chance a repair works", { absent: "1" }),
      shared.outputRate,
      shared.ownDowntimeCost,
    ],
    { isOrdered: true },
  ),
);

const OWN_ZONES = "Each repairman keeps to a zone of his own";
const POLICIES = {
  patrol: "Keeps to a round",
  nearest_first: "Walks to the nearest stopped station",
  oldest_first: "Walks to the longest stopped station",
};

/** @type {(line: Draft) => boolean} */
const isCalled = ({ policy }) => Boolean(policy) && policy !== "patrol";

/** @type {(...more: Field[]) => Field} */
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
      hint: "One number, or one for each gap. On a round, include routine maintenance. For calls, give the walk alone.",
      parse(text) {
        const times = parseNumbers(text);
        return times.length === 1 ? times[0] : times;
      },
    }),
    ...more,
  );

/** @type {(line: Draft) => number} */
const lengthOf = (line) =>
  /** @type {Draft[]} */ (line.stations).reduce((sum, station) => sum + (Number(station.count) || 1), 0);

/** @type {(positions: number[], length: number) => void} */
function checkPositions(positions, length) {
  if (positions.some((position) => !Number.isInteger(position) || position < 1 || position > length)) {
    throw new Unreadable(`Positions run from 1 to ${length}.`);
  }
}

/** @type {(text: string, place: Place) => number[]} */
function parsePositions(text, { plant: line }) {
  const positions = parseNumbers(text);
  checkPositions(positions, lengthOf(line));
  return positions.map((position) => position - 1);
}

/**
 * Read "1-10, 11-20". The cover is checked here, since the service's message would count from 0.
 * @type {(text: string, place: Place) => Api["GivenZone"][]}
 */
function parseZones(text, { plant: line }) {
  const length = lengthOf(line);
  const zones = text
    .split(/[,;\n]/)
    .filter((part) => part.trim())
    .map((part) => {
      const [, from, to = from] = part.match(/^\s*(\d+)\s*(?:(?:[-–]|to)\s*(\d+)\s*)?$/) ?? [];
      const [first, last] = [Number(from), Number(to)];
      if (!from) throw new Unreadable("Type each zone's first and last station, as in 1-10, 11-20.");
      checkPositions([first, last], length);
      if (last < first && line.route !== "loop")
        throw new Unreadable(`Only on a loop can a zone run from ${first} round to ${last}.`);
      return { first: first - 1, last: last - 1 };
    });
  if (length > MOST_CHECKED_STATIONS) return zones;
  const owners = new Array(length).fill(0);
  for (const { first, last } of zones) {
    for (let step = 0; step <= (last - first + length) % length; step++) owners[(first + step) % length]++;
  }
  const wrong = owners.findIndex((times) => times !== 1);
  if (wrong >= 0)
    throw new Unreadable(
      `Station ${wrong + 1} is in ${owners[wrong] ? "more than one" : "no"} zone. Put each in exactly one.`,
    );
  return zones;
}

const zonesText = typed("zones", "Zones, one repairman each", {
  parse: parseZones,
  write: (/** @type {Api["GivenZone"][]} */ list) =>
    list.map(({ first, last }) => `${first + 1}-${last + 1}`).join(", "),
  isBox: true,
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

/**
 * Whether each repairman who walks to calls has a zone. Zones that were typed hold until that is switched off.
 * @type {(line: Draft) => boolean}
 */
const keepsToZones = (line) => line.zoned ?? (!isBlank(line.zones) || line.zone_route === "loop");
/** @type {(line: Draft) => boolean} */
const isZoned = (line) => !isCalled(line) || keepsToZones(line);

/** @type {(isSent: boolean) => Field} */
const zoneSwitch = (isSent) =>
  when(isCalled, {
    covers: isSent ? [{ path: "zoned", label: OWN_ZONES }] : [],
    draw: ({ owner: line, at }, form) =>
      checkbox(`${at}/zoned`, OWN_ZONES, keepsToZones(line), (on) => {
        line.zoned = on;
        form.restructured(`${at}/zoned`);
      }),
    read: ({ owner: line }) => (isSent && keepsToZones(line) ? { zoned: true } : {}),
    describe: ({ owner: line, at }) => [
      { pointer: `${at}/zoned`, label: OWN_ZONES, text: keepsToZones(line) ? "yes" : null, absent: "no" },
    ],
  });

const sharing = when(
  (line) => !isZoned(line),
  count("repairmen", "Repairmen who share the line", { absent: "1", wide: true }),
);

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
    write: (/** @type {number[]} */ positions) => positions.map((position) => position + 1).join(", "),
    tell: undefined,
  }),
);

const perStation = flag("per_station", "Give the figures of each station", { isOn: true });
/** @type {(...more: Field[]) => Field} */
const method = (...more) => shared.method({ more: [perStation, ...more] });
const search = shared.search(["min_availability", "max_mean_wait", "max_utilization", "max_labor_cost"]);

export const patrolForms = {
  staffing: together(
    stations,
    route(zoneSwitch(true), when(isZoned, zoneRoute)),
    shared.costs,
    search,
    method(shared.sensitivity),
  ),
  evaluate: together(
    stations,
    route(zoneSwitch(false), sharing),
    when(isZoned, folded("Zones", zones, zoneRoute)),
    shared.costs,
    method(),
  ),
  layout: together(stations, route(), goal, shared.costs, method()),
};
