// The types that the page's scripts share. `Api` is generated from openapi.json; see /typecheck.

type Api = import("api").components["schemas"];

/** Any JSON object: a request on its way, or a part of one. */
type Json = Record<string, any>;
/** A plant as it is being edited, or a part of one. See `draft/identity.js`. */
type Draft = Record<string, any>;
/** New values by path, where null removes. See `draft/changes.js`. */
type Changes = Record<string, any>;
/** What `el` takes as children. */
type Child = Node | string | false | 0 | null | undefined | Child[];
type Maybe<T> = T | null | undefined;
type Falsy = false | "" | 0 | null | undefined;
type Action = [label: string, action: () => unknown];

/** Writes a figure with its margin. */
type Writer = (value: Maybe<number>, margin: Maybe<number>, timeUnit: string) => string;

// The form

type Form = import("./form/form.js").Form;

/** Where in a draft a field stands. */
interface Place {
  /** The object whose keys the field edits. */
  owner: Draft;
  /** The JSON pointer to that object in the request. */
  at: string;
  /** The place of the object that holds `owner`. */
  up: Place | null;
  plant: Draft;
  /** The question whose own settings are read, such as `repairman/forecast`. */
  question: string;
}

/** A request field that a form's field stands for, by its dotted path. */
interface Cover {
  path: string;
  label?: string;
  options?: Record<string, string>;
}

interface Field {
  covers: Cover[];
  /** Turn its part of a request into the form that a draft has, in place. */
  load?(place: Place): void;
  draw(place: Place, form: Form): Child;
  /** Give its part of the request, and add to `faults` what cannot be read. */
  read(place: Place, faults: Fault[]): Json;
  /** Give its part in words. */
  describe(place: Place): Input[];
}

/** A value of the form, in words, or a group of such values. */
interface Input {
  /** A section has none. */
  pointer?: string;
  label?: string;
  /** Stands for `label` where many inputs are summed up. */
  shortLabel?: string;
  /** A list has this in place of a label, since its items name themselves. */
  title?: string;
  /** The value; null if none is set. */
  text?: string | null;
  /** What no value means. */
  absent?: string;
  inputs?: Input[];
  /** The item of a list that this input describes. */
  item?: Draft;
  isNumber?: boolean;
  isRandomTime?: boolean;
  isTitle?: boolean;
  needsNoLabel?: boolean;
  /** It is there to give faults a place, and is no part of a report. */
  isLeftOut?: boolean;
}

interface Fault {
  pointer: string;
  detail: string;
  code?: Maybe<string>;
  /** The labels that lead to the field. */
  place?: string;
}

type Warning = Api["ResultWarning"] & { about?: string };
type Reword = (fault: { pointer?: Maybe<string>; detail: string; code?: Maybe<string> }) => Fault;

/** Its factors are rows beside these, as `form/trying/targeted.js` keeps them. */
interface WhatIf {
  name?: string;
  changes: Changes;
}

// Questions and answers

type Inquiry = import("./service/inquiry.js").Inquiry;
type Desk = import("./work/desk.js").Desk;

interface Question {
  text: string;
  /** The question whose own settings this one reads: a comparison reads those of the evaluation. */
  settingsOf: string;
  field: Field;
  /** Make the draft of a request. Things that `like` has too get their ids from there. */
  draftOf(request: Json, like?: Draft): Draft;
  /** List the changes of each what-if of a draft, in words. */
  changes?(place: Place): string[][];
  view: View<any>;
  /** List the faults that no single field can see. */
  rules(request: Json): Fault[];
  /** The request to start from, where there is no example. */
  start: Json;
  /** It is not offered in the list of questions. */
  isHidden: boolean;
}

/** What was put to the service. */
interface Asked {
  /** The name of the question. */
  operation: string;
  /** Null for a job that no longer has its own. */
  request: Json | null;
  /** The draft as it then was, which says what things the answer's pointers mean. */
  draft?: Maybe<Draft>;
  /** What the plant then remembered of its log. */
  fromLog?: Maybe<Pick<import("./log-steps.js").FromLog, "file" | "breakdowns" | "openQuestions" | "disagreements">>;
  /** For a budget: today's numbers of people and spares, by pointer. */
  today?: Maybe<Json>;
  jobId?: Maybe<string>;
  label?: string;
  /** This tab made the job, and so may cancel it. */
  isOwn?: boolean;
  /** A job that the request makes is canceled, since another site could otherwise keep the service busy. */
  isFromLink?: boolean;
}

interface ViewContext {
  inquiry: Inquiry;
  request: Json | null;
  /** The place of the request's draft, and its inputs. */
  place: Place | null;
  inputs: Input[];
  go: typeof import("./steps.js");
  preview: Maybe<Api["LogPreview"]>;
  reword: Reword;
}

interface Answer {
  sentence: string;
  detail?: string | Falsy;
  warnings?: Warning[];
  /** The codes of warnings that the body deals with in its own way. */
  hiddenWarnings?: string[];
  /** How the figures were obtained. */
  provenance?: string;
  /** What comes before all else, such as a question to the user. */
  lead?: Child;
  steps?: (Action | Falsy)[];
  body?: Child;
  /** What comes after the inputs. */
  closing?: Child;
  showsHours?: boolean;
}

type View<Result> = (result: Result, context: ViewContext) => Answer;

type Evaluation = Api["RepairmanEvaluation"] | Api["QueueEvaluation"] | Api["PatrolEvaluation"];
type Comparison = Api["RepairmanComparison"] | Api["QueueComparison"] | Api["PatrolComparison"];

/** The figures of a whole plant, or of one group, class, station, failure mode, crew, part or line. */
interface Reading {
  measures: Json;
  margins?: Maybe<Json>;
  time_unit: string;
}
type NamedReading = Reading & { name: string };

interface Column<Item> {
  title: Child;
  cell(item: Item, index: number): Child;
  isWords?: boolean;
}

interface Window {
  Plotly: {
    newPlot(canvas: Element, data: Json[], layout: Json, config: Json): unknown;
    purge(canvas: Element): void;
    downloadImage(figure: Json, options: Json): Promise<unknown>;
  };
}
