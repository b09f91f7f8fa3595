// The content of live.json. Latencies are in seconds, instants in seconds since 1970, and null means not known.

/** A forecast, with the ends of its 90% band. */
export interface Forecast {
  predicted: number | null;
  low: number | null;
  high: number | null;
}

export interface Point extends Forecast {
  actual: number | null;
  unreplicated: number | null;
}

export type Sample = Point & { time: number; plan: string };

/** A percentile is given as a number of nines: 1 is p90 and 2 is p99. */
export type TailPoint = Point & { nines: number; measured: number | null };

export interface Charts {
  history: Sample[];
  tail: TailPoint[];
}

/** As `summary` in /status. */
export interface Summary {
  latency: number;
  unreplicated: number | null;
  extra_work: number | null;
  measured: boolean;
  requests: number;
}

/** As `forecast_score` in /status. */
export interface Score {
  percentile: number;
  share: number;
  expected_share: number;
  recent_requests: number;
}

/** A pool, or one of its kinds. */
export interface Subject {
  name: string;
  objective: string;
  summary: Summary | null;
  forecast: Forecast;
  score: Score | null;
  gain: { value: number; low: number; high: number } | null;
  plan: string;
  reason: string;
}

export interface Kind extends Subject {
  /** As a kind's `traffic` in /status. */
  traffic: { requests: number; copied: number; won_by_a_copy: number; not_copied: Record<string, number> };
  replicas: number;
  delay: number | null;
  /** Only the chosen kind has them. */
  charts: Charts | null;
}

/** As a pool's `traffic` in /status. */
export interface Traffic {
  seconds: number;
  requests: number;
  failed: number;
  failures: Record<string, number>;
  failing_share: number;
  last_failure: number | null;
  clients_left: number;
  idle_since: number | null;
  stalled_since: number | null;
}

/** As in /status, and more. `copies`, `errors` and `busySeconds` cover the span of the pool's traffic. */
export interface Backend {
  name: string;
  url: string;
  endpoint: string;
  trouble: string | null;
  disagrees: boolean;
  weight: number;
  backup: boolean;
  drain: boolean;
  open: number;
  max_requests: number | null;
  room: number;
  unlimited: boolean;
  speed: number;
  copies: number;
  errors: number;
  busySeconds: number;
}

export interface Candidate {
  plan: string;
  kinds: string[];
  value: number | null;
  extra: number;
  chosen: boolean;
  note: string;
}

export interface Model {
  load: number;
  rate: number;
  candidates: Candidate[];
  budget: number | null;
  withoutBudget: Candidate | null;
}

export interface Pool extends Subject {
  now: number;
  pools: { name: string; traffic: Traffic }[];
  traffic: Traffic;
  hold: string | null;
  dryRun: boolean;
  findings: string[];
  queued: number;
  charts: Charts;
  kinds: Kind[];
  backends: Backend[];
  model: Model | null;
}
