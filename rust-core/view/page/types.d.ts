// What the page asks and is told. `src/api.rs` is the other side.

export type Evidence = "recorded" | "replayed" | "inferred" | "possible" | "unknown";
export type Direction = "backward" | "forward";
export type Stride = "into" | "over" | "out" | "line";
export type Aspect = "contents" | "fields";
/** A key that is only handed back. */
export type TreeNode = object;

export interface Question {
  location: string;
  variable?: string;
  route?: string;
  scope?: number;
}

export interface Address {
  step: number;
  /** The step of the waiting frame that is shown, if not the innermost. */
  frame?: number;
  question?: Question;
}

export interface Place {
  id: number;
  at: string;
  file: string;
  line: number;
  method: string;
  thread: string | null;
  code: string;
  phase: string | null;
}

export interface Outline {
  command: string;
  steps: number;
  failure: Place | null;
  test: string | null;
  exception: string | null;
  files: [name: string, steps: number][];
  notes: string[];
}

export interface Moment {
  step: Place;
  thread: number;
  execution: [number: number, of: number];
  reads: {
    name: string;
    value: string;
    preview: string | null;
    evidence: Evidence;
    route: string;
  }[];
  writes: [name: string, value: string][];
  outcome: string | null;
  message: string | null;
  stack: Place[];
  height: number;
  notes: string[];
}

export interface Source {
  lines: [colour: string, text: string][][];
  runs: Record<string, number>;
  problem: string | null;
}

export interface Member {
  name: string;
  variable: string;
  route: string;
  expression: string;
  value: string;
  preview: string | null;
  uncertain: boolean;
  contents: number | null;
  fields: number;
}

export interface Verdict {
  variable: string;
  value: string;
  is_estimate: boolean;
  path: string | null;
  evidence: Evidence;
  defined: Place | null;
  last_write: Place | null;
  call: string | null;
  reason: string | null;
  model: string | null;
  suspects: { step: Place; reason: string }[];
}

export interface LinkRow {
  step: Place | null;
  repeats: boolean;
  label: string;
  value: string | null;
  evidence: Evidence | null;
  reason: string | null;
}
export interface Stroke {
  path: string;
  evidence: Evidence | null;
}
export interface Drawing {
  width: number;
  height: number;
  rows: LinkRow[];
  edges: Stroke[];
  nodes: Stroke[];
}
export interface Links {
  drawing: Drawing;
  answer: Verdict | null;
  is_cut: boolean;
  notes: string[];
}

export interface SliceLine {
  step: Place;
  executions: number;
  doubt: Evidence | null;
}

export interface History {
  variable: string;
  writes: { step: Place | null; value: string; evidence: Evidence; current: boolean }[];
  earlier: number;
  total: number;
  notes: string[];
}

export interface TreeRow {
  node: TreeNode | null;
  label: string;
  detail: string | null;
  threw: boolean;
  thread: number;
  first: number;
  last: number;
}
export interface TreePage {
  rows: TreeRow[];
  earlier: number;
  total: number;
}

export interface Lane {
  thread: number;
  name: string;
  columns: ([step: number, depth: number] | null)[];
}

export type Side = "passing" | "failing";
export type Difference = Record<Side, { step: Place; value: string } | null> & {
  what: string;
  evidence: Evidence;
  omitted: number;
};
export type DiffLine = Record<Side, number | null> & { text: string };
export interface Cause {
  at: string;
  side: Side;
  file: string;
  standing: "origin" | "unlinked" | "carrier";
  evidence: Evidence;
  missing_after: string | null;
  hunk: DiffLine[];
  chain: Difference[];
}
export interface Regression {
  test: string | null;
  step: Place;
  causes: Cause[];
  first_divergence: Difference | null;
  notes: string[];
}

/** Each request, with its arguments and its answer. */
export interface Requests {
  regression: [object, Regression];
  counterpart: [{ side: Side; step: number }, [step: number, isPartner: boolean]];
  outline: [object, Outline];
  moment: [{ location: string }, Moment];
  move: [{ step: number; stride: Stride; direction: Direction }, number | null];
  line: [{ file: string; line: number; step: number }, number];
  source: [{ file: string }, Source];
  variables: [{ question: Question }, Member[]];
  evaluate: [{ question: Question }, Member];
  members: [
    { question: Question; aspect: Aspect; from: number },
    { members: Member[]; total: number },
  ];
  links: [{ question: Question; most: number }, Links];
  slice: [
    { question: Question; direction: Direction; data_only: boolean },
    { lines: SliceLine[]; steps: number; notes: string[] },
  ];
  history: [{ question: Question; from?: number }, History];
  calls: [{ node: TreeNode | null; from?: number; near: number }, TreePage];
  activity: [
    { from: number; to: number; columns: number; thread: number },
    { lanes: Lane[]; omitted: number },
  ];
  search: [
    { text: string; from?: number },
    { hits: { kind: string; title: string; step: Place }[]; next: number | null; is_cut: boolean },
  ];
}
