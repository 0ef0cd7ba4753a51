// The answer to "what does a random run look like?" for counted machines: its jobs, on a timeline by crew.

import { NOT_GIVEN, capitalised, counted, duration, inWords, number, shortDuration } from "../../format.js";
import { COLORS, chart, hover, namedTicks } from "../pictures/chart.js";
import { table } from "../table.js";
import { instant, pagedChart } from "./ledger.js";

const JOBS_ON_A_PAGE = 25;
/** The name and color of the hands-on work of each kind of job. */
const WORK = {
  breakdowns: ["Repair", COLORS.main],
  planned_work: ["Planned work", COLORS.fourth],
  backlog: ["Backlog job", COLORS.fifth],
};

/** @typedef {Api["TracedJob"]} Job */
/** @typedef {{job: Job, row: number}} Placed */

/** @type {(job: Job) => string} */
const machineOf = ({ group, group_name: name, machine }) =>
  group === null ? "" : `${name ?? `Group ${group + 1}`} no. ${(machine ?? 0) + 1}`;
/** @type {(job: Job) => string} */
const jobName = ({ name, work }) => name ?? WORK[work][0];
/** @type {(job: Job) => string[]} */
const crewsOf = ({ crews, crew_names: names }) =>
  crews.map((crew, index) => capitalised(names[index] ?? `crew ${crew + 1}`));
/** @type {(time: number | null) => string} */
const when = (time) => (time === null ? NOT_GIVEN : instant(time));

/** @type {View<Api["RepairmanTrace"]>} */
export function traceView({ ledger, seed, time_unit: unit }, { inquiry, request, go }) {
  const provenance = `One random run (seed ${seed}), which starts with every machine new. Another run differs, so do not plan a crew on it.`;
  /** @type {Answer["steps"]} */
  const steps = [request && ["What if…", () => go.whatIf(inquiry)]];
  if (!ledger.length) return { sentence: "No job arose in this run.", provenance, steps };
  const breakdowns = ledger.filter(({ work }) => work === "breakdowns");
  const waits = breakdowns.map(({ wait }) => wait ?? 0).filter((wait) => wait > 0);
  const waited = waits.length
    ? `${inWords(waits.length)} waited, for ${duration(
        waits.reduce((sum, wait) => sum + wait),
        0,
        unit,
      )} in all`
    : "none waited";
  return {
    sentence: `${capitalised(counted(ledger.length, "job"))} arose. Of ${counted(breakdowns.length, "breakdown")}, ${waited}.`,
    provenance,
    steps,
    body: [
      pagedChart(ledger, JOBS_ON_A_PAGE, (jobs) => timeline(jobs, unit)),
      table(`Jobs, in ${unit}s from the start`, ledger, [
        { title: "No.", cell: (_, index) => number(index + 1) },
        { title: "Job", cell: (job) => jobName(job) + (job.is_dropped ? " (dropped)" : ""), isWords: true },
        { title: "Machine", cell: machineOf, isWords: true },
        { title: "Crew", cell: (job) => crewsOf(job).join(", "), isWords: true },
        { title: "Arose", cell: (job) => when(job.time) },
        ledger.some((job) => job.ready !== job.time) && { title: "Had its parts", cell: (job) => when(job.ready) },
        ledger.some((job) => job.set_out !== job.start) && { title: "Set out", cell: (job) => when(job.set_out) },
        { title: "Started", cell: (job) => when(job.start) },
        { title: "Ended", cell: (job) => when(job.end) },
        { title: "Wait", cell: (job) => (job.wait === 0 ? "0" : shortDuration(job.wait, 0, unit)) },
      ]),
    ],
  };
}

/**
 * Give jobs rows under a name, which are added to `names`. Jobs that overlap get different rows.
 * @type {(names: string[], name: string, jobs: Job[], from: "time" | "set_out", to: "set_out" | "closed") => Placed[]}
 */
function inRows(names, name, jobs, from, to) {
  /** When each row is free again. @type {number[]} */
  const free = [];
  const placed = jobs
    .toSorted((a, b) => (a[from] ?? 0) - (b[from] ?? 0))
    .map((job) => {
      const found = free.findIndex((time) => time <= (job[from] ?? 0));
      const lane = found < 0 ? free.length : found;
      free[lane] = job[to] ?? Infinity;
      return { job, row: names.length + lane + 1 };
    });
  names.push(...free.map((_, lane) => (lane ? " " : name)));
  return placed;
}

/**
 * A trace tells how often a job was interrupted, but not when, so such a job gets a pattern.
 * @type {(jobs: Job[], unit: string) => Child}
 */
function timeline(jobs, unit) {
  /** @type {string[]} */
  const names = [];
  const crews = [...new Map(jobs.flatMap((job) => job.crews.map((crew, index) => [crew, crewsOf(job)[index]])))].sort(
    ([a], [b]) => a - b,
  );
  const atWork = crews.flatMap(([crew, name]) =>
    inRows(
      names,
      name,
      jobs.filter((job) => job.crews.includes(crew)),
      "set_out",
      "closed",
    ),
  );
  const waiting = inRows(
    names,
    "Waiting",
    jobs.filter((job) => (job.set_out ?? 0) > job.time),
    "time",
    "set_out",
  );
  /** @type {(job: Job) => string} */
  const story = (job) =>
    `${jobName(job)}${job.group === null ? "" : `, ${machineOf(job)}`}: arose at ${when(job.time)}, worked on from ${when(job.start)} to ${when(job.end)}` +
    (job.interruptions ? `, with ${counted(job.interruptions, "interruption")}` : "");
  /** @typedef {"time" | "ready" | "set_out" | "start" | "end" | "closed"} Stage */
  /** @type {(name: string, color: string, placed: Placed[], from: Stage, to: Stage) => Json[]} */
  function bars(name, color, placed, from, to) {
    const shown = placed.filter(({ job }) => (job[to] ?? -1) > (job[from] ?? Infinity));
    const shape = shown.map(({ job }) => (from === "start" && job.interruptions ? "/" : ""));
    const trace = {
      name,
      type: "bar",
      orientation: "h",
      width: 0.7,
      y: shown.map(({ row }) => row),
      base: shown.map(({ job }) => job[from]),
      x: shown.map(({ job }) => (job[to] ?? 0) - (job[from] ?? 0)),
      marker: { color, pattern: { shape, fillmode: "overlay" } },
      ...hover(shown.map(({ job }) => story(job))),
    };
    return shown.length ? [trace] : [];
  }
  const traces = [
    ...Object.entries(WORK).flatMap(([work, [name, color]]) =>
      bars(
        name,
        color,
        atWork.filter(({ job }) => job.work === work),
        "start",
        "end",
      ),
    ),
    ...bars("On the way", COLORS.muted, atWork, "set_out", "start"),
    ...bars("Wrapping up", COLORS.sixth, atWork, "end", "closed"),
    ...bars("Waiting for parts", COLORS.third, waiting, "time", "ready"),
    ...bars("Waiting to be started", COLORS.second, waiting, "ready", "set_out"),
  ];
  const line = { color: COLORS.mark, width: 1, dash: "dot" };
  const borders = names.flatMap((name, row) =>
    row && name.trim() ? { type: "line", xref: "paper", x0: 0, x1: 1, y0: row + 0.5, y1: row + 0.5, line } : [],
  );
  return chart("Timeline of jobs by crew", traces, {
    x: { title: `Time (${unit}s)`, showgrid: true },
    y: { ...namedTicks(names, Infinity, 16), range: [names.length + 0.6, 0.4], showgrid: false },
    barmode: "overlay",
    showlegend: true,
    shapes: borders,
    height: Math.max(240, 150 + 22 * names.length),
  });
}
