// The fields of a crew that comes when called: the plant's hours, shifts, trades, pay, absence and call-outs.

import { el, fill } from "../dom.js";
import { WEEKDAYS, calendar } from "../form/calendars.js";
import {
  RATE,
  TIME,
  choice,
  count,
  flag,
  isBlank,
  number,
  severalOf,
  share,
  timeUnitAt,
  typed,
} from "../form/fields.js";
import {
  extra,
  folded,
  nested,
  note,
  optional,
  section,
  together,
  underItsLabel,
  unsent,
  when,
} from "../form/groups.js";
import { cards } from "../form/lists.js";
import { parseMoment } from "../form/numbers.js";
import { optionalTime } from "../form/random-time.js";
import { reference } from "../form/references.js";
import { weekPicture } from "../form/week.js";
import { capitalised } from "../format.js";
import { without } from "../json.js";
import * as shared from "./shared.js";

const startOfHours = () => ({ periods: [{ days: [...WEEKDAYS], from: "06:00", to: "22:00" }] });

/** A calendar that is switched on by a checkbox. @type {(key: string, switchLabel: string, label: string) => Field} */
export const hoursAt = (key, switchLabel, label) => optional(key, switchLabel, calendar(key, label), startOfHours);

/** @type {(label: string, options: import("../form/fields.js").Typing) => Field} */
export function now(label, options) {
  /** @type {(moment: unknown) => string} */
  const write = (moment) => capitalised(`${moment}`.replace(/T(\d\d:\d\d)$/, " $1"));
  return typed("now", label, { parse: parseMoment, write, isOwn: true, ...options });
}

const production = hoursAt("production", "The plant does not run day and night", "Hours of production");
const idleNote = when(
  (plant) => plant.production,
  note("Outside these hours nothing fails, and downtime costs nothing."),
);

export const hours = folded(
  "Working hours",
  production,
  idleNote,
  now("A finite run or a replay starts on", { absent: "Mon 00:00", wide: true }),
);

/** For a forecast, which asks for the day and time in a section of its own. */
export const hoursWithoutNow = folded("Working hours", production, idleNote);

export const urgency = folded(
  "Urgent work and response time",
  flag("preemptive", "Urgent breakdowns interrupt less urgent repairs"),
  number("response_time", "A repair is in time if it starts within", {
    unit: TIME,
    absent: "not measured",
    wide: true,
  }),
);

export const repairmen = count("repairmen", "Repairmen");

/**
 * A number that a plan finds, unless one is given for the plan. The plant's own number stays as it is.
 * @type {(key: string, label: string, bounds: Field) => Field}
 */
export function open(key, label, bounds) {
  const field = count(key, label, { absent: "to find", isOwn: true, isPassedOn: true });
  /** @type {Field["describe"]} */
  const describe = (place) =>
    field.describe(place).map((input) => ({ ...input, text: input.text ?? input.absent, isNumber: false }));
  return together(
    { ...field, describe },
    when((owner, { question }) => isBlank(owner[`${key} (${question})`]), bounds),
  );
}

/** The plant's own number, which a budget sets its advice against. @type {(key: string, label: string) => Field} */
export function today(key, label) {
  const field = unsent(count(key, label, { absent: "" }));
  /** @type {(place: Place) => Place} */
  const apart = (place) => ({ ...place, at: `${place.at}/(today)` });
  return {
    covers: [],
    draw: (place, form) => field.draw(apart(place), form),
    read: (place, faults) => field.read(apart(place), faults),
    describe: (place) => field.describe(apart(place)),
  };
}

/** Shifts start as the hours of production, with the crew's number of people. @type {(owner: Draft) => Draft} */
function firstShifts(owner) {
  const { cycle, periods } = owner.production ?? startOfHours();
  return { cycle, periods: periods.map((/** @type {Draft} */ period) => ({ ...period, repairmen: owner.repairmen })) };
}

/** A constant number of people, or shifts. @type {(constant: Field, inShift: Field) => Field} */
function duty(constant, inShift) {
  const shifts = calendar("shifts", "Shifts", {
    noun: "shift",
    inPeriod: [inShift, number("repairman_cost", "Own wage", { unit: RATE, absent: "as crew" })],
    after: [
      choice("at_shift_end", "When a shift ends", { suspend: "Repairs pause", finish: "Overtime finishes them" }),
      when(
        (roster) => roster.at_shift_end === "finish",
        number("overtime_factor", "Overtime pay, times the wage", { absent: "1" }),
        number("max_overtime", "Longest overtime", { unit: TIME, absent: "no limit" }),
      ),
    ],
  });
  return together(
    when((owner) => !owner.shifts, constant),
    optional("shifts", "The crew works in shifts", shifts, firstShifts),
  );
}

const skills = typed("skills", "Skills", {
  hint: "With commas between.",
  parse: (text) =>
    text
      .split(",")
      .map((skill) => skill.trim())
      .filter(Boolean),
  write: (list) => [list].flat().join(", "),
  absent: "can do anything",
  wide: true,
});

/** @type {(owner: Draft) => boolean} */
const isOnSite = (owner) => !owner.call_out;

/** A budget counts people, so it needs the hours that one gives. @type {(isBudget: boolean) => Field} */
function pay(isBudget) {
  const salary = number("salary", "Salary, with all costs", { unit: () => "per year", absent: "paid by the hour" });
  /** @type {(absent: string | undefined) => Field} */
  const weekly = (absent) =>
    number("hours_per_person", "Hours that one person gives", {
      unit: () => "a week",
      absent,
      example: () => "such as 34",
    });
  const hint = note("Give the hours on the roster in an average week, after leave and training.");
  return when(isOnSite, salary, weekly(isBudget ? undefined : ""), hint);
}

const absence = together(
  share("absence", "Chance that somebody is absent", { absent: "0" }),
  when(isOnSite, count("cover", "Cover keeps on duty", { unit: () => "people", absent: "0" })),
);

/** The fields that turn posts into people, for the plant's one crew or for one of several. */
export const employment = folded("Salaries and absence", pay(false), absence);

/** @type {import("../form/references.js").Things} */
const CREWS = { noun: "crew", at: ({ plant }) => plant.crews, hasIndices: true };
const WORK = { breakdowns: "Breakdowns", planned_work: "Planned work", backlog: "Backlog" };

const callOutTerms = nested(
  "call_out",
  "Called in",
  [
    note("Its number, or its shifts, then say how many can be called. List it after the crews on site."),
    optionalTime("delay", "They take time to come", "From the call until they are here"),
    number("fee", "Fee for each person called", { absent: "0" }),
    number("minimum_time", "Least time paid", { unit: TIME, absent: "0" }),
    number("retainer", "Retainer for one person", { unit: RATE, absent: "0" }),
    number("after", "Called after a wait of", { unit: TIME, absent: "0" }),
    severalOf("called_for", "Called for", WORK, ["breakdowns"]),
    count("max_priority", "Down to priority", { absent: "any" }),
    reference("members_of", "By day they belong to", CREWS, { absent: "No crew here" }),
    when((terms) => !isBlank(terms.members_of), number("rest", "Rest after a call", { unit: TIME, absent: "0" })),
  ],
  { isOptional: true },
);

const callOut = folded(
  "Call-out or contractor",
  optional("call_out", "This crew is called in from outside", {
    ...callOutTerms,
    describe: (place) => [
      { pointer: `${place.at}/call_out:on`, label: "On site", text: "no" },
      ...underItsLabel(callOutTerms).describe(place),
    ],
  }),
);

/**
 * One crew, or several. `constant` is the number of people of a plant's only crew, and `other` any other.
 * @type {(constant: Field, other: Field, isBudget?: boolean) => Field}
 */
function anyCrews(constant, other, isBudget = false) {
  const wage = number("repairman_cost", "Own wage", { unit: RATE, absent: "as plant" });
  /** A budget shows pay first, and the rest on demand. @type {(people: Field, ...more: Field[]) => Field} */
  const body = (people, ...more) =>
    isBudget
      ? together(pay(true), folded("Today's people and hours", ...more, people), folded("Absence", absence))
      : together(...more, people, employment);
  const list = cards("crews", "Crews", "crew", [shared.name, wage, body(duty(other, other), skills), callOut], {
    isOrdered: true,
    startOpen: isBudget,
  });
  const advice = note("Work goes to the first crew that has the skill, so list specialists first.");
  const OF_A_CREW = ["repairmen", "shifts", "salary", "hours_per_person", "absence", "cover"];
  /** @type {(plant: Draft) => Draft} */
  const firstCrew = (plant) => [without(plant, ...Object.keys(plant).filter((key) => !OF_A_CREW.includes(key)))];
  return together(
    when((plant) => !plant.crews, body(duty(constant, other))),
    optional("crews", "There are several crews, trades or call-outs", together(advice, list), firstCrew),
  );
}

/** The picture of the hours, which follows every edit. `field` reads what it needs. @type {(field: Field) => Field} */
const week = (field) =>
  extra((place, form) => {
    const holder = el("div", { class: "wide" });
    form.watch(() => {
      const picture = weekPicture({ ...field.read(place, []), time_unit: timeUnitAt(place) });
      fill(holder, picture).hidden = !picture;
    });
    return holder;
  });

const givenPeople = anyCrews(repairmen, repairmen);
/** @type {(fewest: string) => Field} */
const openPeople = (fewest) => open("repairmen", "Repairmen", shared.crewRange(fewest));

const oneCrew = duty(repairmen, repairmen);
export const singleCrew = section("Crew", oneCrew, week(together(oneCrew, production)));

/** The crew section of a plant whose `groups` may keep hours of their own. @type {(groups: Field) => Field} */
export const givenCrews = (groups) => section("Crew", givenPeople, week(together(givenPeople, production, groups)));

/** @type {typeof givenCrews} */
export function openCrews(groups) {
  const advice = note("Leave a number of repairmen empty to have it found. Shifts of one name get one number.");
  const people = anyCrews(openPeople("1"), openPeople("0"));
  return section("Crew", advice, people, week(together(people, production, groups)));
}

/** The crew section of a budget, whose picture is of today's crew. @type {typeof givenCrews} */
export function budgetCrews(groups) {
  /** @type {(fewest: string) => Field} */
  const both = (fewest) =>
    together(
      today("repairmen", "Repairmen today"),
      open("repairmen", "Repairmen in the budget", shared.crewRange(fewest)),
    );
  return section("Crew and pay", anyCrews(both("1"), both("0"), true), week(together(givenPeople, production, groups)));
}

/**
 * Say so where a question about one constant crew leaves the plant's shifts or trades out.
 * @type {(cure: string) => Field}
 */
export const constantCrewNotice = (cure) =>
  extra(
    ({ plant }) =>
      Boolean(plant.shifts || plant.crews) &&
      el(
        "p",
        { class: "notice wide" },
        `This question takes one crew that keeps the plant's hours, and leaves out your ${plant.crews ? "crews" : "shifts"}. ${cure}`,
      ),
  );
