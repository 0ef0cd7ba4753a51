// The forms for a known set of machines.

import { RATE, TIME, choice, flag, isBlank, number, numbers, share, text, ticks } from "../form/fields.js";
import { folded, note, optional, section, together, when } from "../form/groups.js";
import { cards, holderOf } from "../form/lists.js";
import { randomTime } from "../form/random-time.js";
import * as crew from "./crew.js";
import * as shared from "./shared.js";

/** Who does a job, and what it uses up. `absent` says what each field means when it is empty. */
const needs = ([skill, team, cost]) =>
  together(
    text("skill", "Skill needed", { absent: skill }),
    number("team_size", "People needed", { absent: team }),
    number("job_cost", "Parts and scrap, per job", { absent: cost }),
  );

const OWN_NEEDS = ["any", "1", "0"];
const AS_GROUP = "as group";

const partsDelay = optional(
  "parts_delay",
  "Repairs wait for parts",
  randomTime("parts_delay", "Time until parts arrive"),
);

const modes = cards("failure_modes", "Failure modes", "failure mode", [
  text("name", "Name", { absent: undefined, wide: true }),
  shared.uptime,
  shared.repairTime,
  folded(
    "Trade, team and parts",
    needs([AS_GROUP, AS_GROUP, AS_GROUP]),
    number("priority", "Priority (1 goes first)", { absent: AS_GROUP }),
    share("age_kept", "Age kept through a repair", {
      absent: "0",
      hint: "0 is as good as new, and 1 as bad as old.",
      wide: true,
    }),
    partsDelay,
  ),
]);

const firstMode = ({ uptime, repair_time }) => [{ uptime, repair_time }];
const modeNames = (group) => (group?.failure_modes ?? []).map(({ name }) => `${name ?? ""}`.trim()).filter(Boolean);

/** Some of the failure modes of a planned job's group. A name that no mode has stays, so that it can be unticked. */
function someModes(key, label) {
  return {
    covers: [{ path: key, label }],
    draw(job, at, form) {
      const names = [...new Set([...modeNames(holderOf(job)), ...(job[key] ?? [])])];
      const onChange = (ticked) => {
        job[key] = ticked;
        form.edited(`${at}/${key}`);
      };
      return (
        names.length > 0 &&
        ticks(
          `${at}/${key}`,
          label,
          names.map((name) => [name, name]),
          job[key] ?? [],
          onChange,
        )
      );
    },
    read: (job) => (job[key]?.length ? { [key]: job[key] } : {}),
    describe: (job, at) => [{ pointer: `${at}/${key}`, label, text: job[key]?.join(", ") || null }],
  };
}

const plannedWork = cards(
  "planned_work",
  "Planned work",
  "planned job",
  [
    text("name", "Name", { wide: true }),
    number("every", "Due every", { unit: TIME }),
    choice("clock", "Counted in", { running: "Running time", calendar: "Calendar time" }, { isStated: true }),
    randomTime("duration", "Time that it takes"),
    flag("stops_machine", "It stops the machine", { isOn: true }),
    someModes("renews", "It leaves as new"),
    someModes("restarted_by", "Its count restarts at a repair of"),
    needs(OWN_NEEDS),
    number("priority", "Priority (1 goes first)", { absent: "after repairs" }),
    crew.hoursAt("window", "It may start only at certain hours", "Hours in which it may start"),
  ],
  { canBeEmpty: true },
);

const spareCost = number("spare_cost", "Cost of one spare", { unit: RATE, absent: "0" });
const givenSpares = together(number("spares", "Spare machines", { absent: "0" }), spareCost);
const openSpares = together(
  note("Give the cost of a spare, and leave their number empty, to have it found."),
  number("spares", "Spare machines", { absent: "to find" }),
  spareCost,
  number("max_spares", "Most spares", { absent: "no limit" }),
);

function groups(spares, ...more) {
  return cards("machines", "Machines", "group", [
    shared.name,
    number("count", "Machines"),
    when((group) => !group.failure_modes, shared.uptime, shared.repairTime),
    folded("Failure modes", optional("failure_modes", "These machines fail in several ways", modes, firstMode)),
    folded("Spares, priority and own cost", spares, shared.priority, shared.outputRate, shared.ownDowntimeCost),
    folded("Trade, team and parts", needs(OWN_NEEDS), partsDelay),
    folded("Planned work", plannedWork),
    folded(
      "Own working hours",
      crew.hoursAt("production", "These machines keep other hours than the plant", "Own hours"),
    ),
    ...more,
  ]);
}

const machines = (list) => section("Machines", shared.timeUnit, list);
const givenGroups = groups(givenSpares);
const openGroups = groups(openSpares, shared.ownTargets());

const pools = section(
  "Crew",
  crew.constantCrewNotice("Give its size here."),
  crew.repairmen,
  numbers("pool_sizes", "Repairmen in one pool, for each split to compare", { absent: "every even split" }),
);

const groupOf = (stopped) => {
  const all = holderOf(stopped).machines ?? [];
  return all.find(({ name }) => !isBlank(name) && name === stopped.group) ?? all[stopped.group ?? 0];
};

/** Groups are chosen by their place, but a file may have named one. */
const groupChoices = (stopped) =>
  (holderOf(stopped).machines ?? []).map(({ name }, index) => [
    name && name === stopped.group ? name : `${index}`,
    name || `Group ${index + 1}`,
  ]);
const modeChoices = (stopped) => [["", "Not known"], ...modeNames(groupOf(stopped)).map((name) => [name, name])];

const present = section(
  "The plant now",
  number("horizon", "Look ahead for", { unit: TIME }),
  crew.now("It is now", { absent: "", example: () => "such as Tue 14:30" }),
  cards(
    "down",
    "Stopped machines",
    "stopped machine",
    [
      text("name", "Name", { wide: true }),
      choice("group", "Group", groupChoices, {
        isStated: true,
        parse: (value) => (/^\d+$/.test(value) ? Number(value) : value),
      }),
      choice("failure_mode", "Failure mode", modeChoices),
      number("down_for", "Stopped for", { unit: TIME, absent: "0" }),
      number("repaired_for", "In repair for", { unit: TIME, absent: "not started" }),
    ],
    { canBeEmpty: true },
  ),
);

const toRoster = crew.constantCrewNotice("Ask “Which roster and spares?” to size those.");
const staffed = [crew.givenCrews(givenGroups), shared.costs, crew.urgency];

export const repairmanForms = {
  staffing: [
    machines(groups(givenSpares, shared.ownTargets())),
    crew.hours,
    shared.costs,
    shared.search(shared.targets(), toRoster),
    crew.urgency,
    shared.method({ more: [shared.sensitivity] }),
  ],
  evaluate: [machines(givenGroups), crew.hours, ...staffed, shared.method()],
  plan: [
    machines(openGroups),
    crew.hours,
    crew.openCrews(openGroups),
    shared.costs,
    section("Targets", ...shared.targets()),
    crew.urgency,
    shared.method({ more: [shared.sensitivity] }),
  ],
  forecast: [
    present,
    machines(givenGroups),
    crew.hoursWithoutNow,
    ...staffed,
    shared.method({ run: [shared.replications] }),
  ],
  pooling: [machines(givenGroups), crew.hours, pools, shared.costs, crew.urgency, shared.method()],
};
