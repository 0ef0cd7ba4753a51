// The fields of a crew that comes when called: the plant's hours, shifts, and crews of several trades.

import { el, fill } from "../dom.js";
import { calendar } from "../form/calendars.js";
import { RATE, TIME, choice, flag, isBlank, number, typed } from "../form/fields.js";
import { extra, folded, note, optional, readAll, section, together, when } from "../form/groups.js";
import { cards } from "../form/lists.js";
import { parseMoment } from "../form/numbers.js";
import { weekPicture } from "../form/week.js";
import { capitalised } from "../format.js";
import * as shared from "./shared.js";

const startOfHours = () => ({ periods: [{ days: ["mon", "tue", "wed", "thu", "fri"], from: "06:00", to: "22:00" }] });

/** A calendar that is switched on by a checkbox. */
export const hoursAt = (key, switchLabel, label) => optional(key, switchLabel, calendar(key, label), startOfHours);

export const now = (label, options) =>
  typed("now", label, { parse: parseMoment, tell: (moment) => capitalised(`${moment}`), ...options });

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

export const repairmen = number("repairmen", "Repairmen");

/** A number of people that a plan finds unless it is given. */
function openRepairmen(fewest) {
  const field = number("repairmen", "Repairmen", { absent: "to find" });
  const stated = (input) => ({ ...input, text: input.text ?? input.absent });
  const range = shared.crewRange(fewest);
  return {
    ...together(
      field,
      when((owner) => isBlank(owner.repairmen), range),
    ),
    describe: (owner, ...place) => [
      ...field.describe(owner, ...place).map(stated),
      ...(isBlank(owner.repairmen) ? range.describe(owner, ...place) : []),
    ],
    // The bounds go and come as the number is typed and cleared.
    draw(owner, at, form) {
      const bounds = range.draw(owner, at, form);
      form.watch(() => bounds.forEach((bound) => (bound.hidden = !isBlank(owner.repairmen))));
      return [field.draw(owner, at, form), bounds];
    },
  };
}

function shifts(headcount) {
  const field = calendar("shifts", "Shifts", {
    noun: "shift",
    inPeriod: [headcount, number("repairman_cost", "Own wage", { unit: RATE, absent: "as crew" })],
    after: [
      choice("at_shift_end", "When a shift ends", { suspend: "Repairs pause", finish: "Overtime finishes them" }),
      when(
        (roster) => roster.at_shift_end === "finish",
        number("overtime_factor", "Overtime pay, times the wage", { absent: "1" }),
      ),
    ],
  });
  const start = (owner) => {
    const { cycle, periods } = owner.production ?? startOfHours();
    return { cycle, periods: periods.map((period) => ({ ...period, repairmen: owner.repairmen })) };
  };
  return optional("shifts", "The crew works in shifts", field, start);
}

/** A constant number of people, or shifts. */
const duty = (constant, inShift) =>
  together(
    when((owner) => !owner.shifts, constant),
    shifts(inShift),
  );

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

function crews(headcount) {
  const wage = number("repairman_cost", "Own wage", { unit: RATE, absent: "as plant" });
  const list = cards("crews", "Crews", "crew", [shared.name, wage, skills, duty(headcount, headcount)], {
    isOrdered: true,
  });
  const advice = note("Work goes to the first crew that has the skill, so list specialists first.");
  const start = ({ repairmen: size, shifts: roster }) => [{ repairmen: size, shifts: roster }];
  return optional("crews", "There are several crews or trades", together(advice, list), start);
}

/** The picture of the hours, which follows every edit. `fields` read what it needs from the plant. */
function week(fields) {
  return extra((plant, at, form) => {
    const holder = el("div", { class: "wide" });
    form.watch(() => {
      const picture = weekPicture({ ...readAll(fields, plant, at, []), time_unit: form.timeUnit });
      Object.assign(fill(holder, picture), { hidden: !picture });
    });
    return holder;
  });
}

const crewSection = (people, others) => section("Crew", people, week([people, production, ...others]));

export const singleCrew = crewSection(duty(repairmen, repairmen), []);

const anyCrews = (constant, headcount) =>
  together(
    when((plant) => !plant.crews, duty(constant, headcount)),
    crews(headcount),
  );

/** The crew section of a plant whose `groups` may keep hours of their own. */
export const givenCrews = (groups) => crewSection(anyCrews(repairmen, repairmen), [groups]);

export function openCrews(groups) {
  const advice = note("Leave a number of repairmen empty to have it found. Shifts of one name get one number.");
  return crewSection(together(advice, anyCrews(openRepairmen("1"), openRepairmen("0"))), [groups]);
}

/** Say so where a question about one constant crew leaves the plant's shifts or trades out. */
export const constantCrewNotice = (cure) =>
  extra(
    (plant) =>
      Boolean(plant.shifts || plant.crews) &&
      el(
        "p",
        { class: "notice wide" },
        `This question takes one crew that keeps the plant's hours, and leaves out your ${plant.crews ? "crews" : "shifts"}. ${cure}`,
      ),
  );
