// The JSON that `/links` takes and answers with. The library exports these types.

export const LINK_NAME = /^[\w.-]{1,63}$/;

export interface Link {
  readonly id: string;
  /** `/s/<id>`, to put after the service's URL. */
  readonly path: string;
  /** Unix seconds, or null for a link that never ends. */
  readonly expires: number | null;
  /** A label for people. Two links may share one. */
  readonly name?: string;
}

export interface StoredLink extends Link {
  /** The route and query that the link answers with, secrets included. */
  readonly url: string;
  /** Unix seconds. */
  readonly created: number;
  /** Unix milliseconds. Only while a 429 has paused the link, and not in a listing of links. */
  readonly pausedUntil?: number;
}

/** The answer to `GET /links/settings`. */
export interface ServiceSettings {
  /** The hosts that may be at a private address. Only a local server has any. */
  readonly allowPrivate: readonly string[];
}

/** The answer to `GET /links`. */
export interface LinkPage {
  readonly links: readonly StoredLink[];
  readonly next: string | null;
  /** The ids of records that cannot be read, if there are any. */
  readonly damaged?: readonly string[];
}

/** The body of `PATCH /links/<id>`. What is left out stays as it is, and null removes. */
export interface LinkChanges {
  readonly url?: string | undefined;
  readonly name?: string | null | undefined;
  /** Seconds from now. */
  readonly expiresIn?: number | null | undefined;
}

export const OUTCOMES = [
  'answered',
  'refused',
  'skipped',
  'duplicate',
  'split',
  'pending',
  'delivered',
  'failed',
  'cancelled',
] as const;

export type Outcome = (typeof OUTCOMES)[number];

export const isOutcome = (value: unknown): value is Outcome => OUTCOMES.some((outcome) => outcome === value);

/** A call to a link, as a listing shows it. Times are Unix milliseconds. */
export interface CallSummary {
  /** Ids sort as text in the order of `at`. */
  readonly id: string;
  /** When it was kept. */
  readonly at: number;
  readonly method: string;
  /** The kind of event, such as `push`, where the link's sender names it. */
  readonly type?: string;
  /** The bytes in its body. */
  readonly size: number;
  readonly outcome: Outcome;
  /** The number of tries so far. */
  readonly attempts: number;
  /** An error's code and text, the target's status, the filter that failed, or the id of the earlier call. */
  readonly reason?: string;
  /** The target's last status. */
  readonly status?: number;
  /** When a pending call is due. It is tried later if its link is paused, or if it waits behind other calls. */
  readonly nextAt?: number;
  /** When the try that is under way began. */
  readonly tryingSince?: number;
  /** When the call got its outcome. */
  readonly endedAt?: number;
  /** The latest replay of its event. A failed call without one still needs attention. */
  readonly replayedBy?: string;
  /** The call of another link that handed this event over. */
  readonly handedFrom?: string;
  /** The call that this one replays. */
  readonly replayOf?: string;
  /** The call that `wire.each` made this one from. */
  readonly splitFrom?: string;
  /** Which element of the `wire.each` list this call is for, from 0. A replay of such a call has it too. */
  readonly item?: number;
}

/** What the caller sent. */
export interface CallEvent {
  readonly method: string;
  /** What stands below the link, decoded and without the first slash: `a/b` for `/s/<id>/a/b`. */
  readonly path: string;
  /** As it was sent, without the `?`. */
  readonly query: string;
  /** Names are in lower case, and values have one character for each byte. */
  readonly headers: readonly (readonly [name: string, value: string])[];
  /** The body. */
  readonly base64: string;
}

export interface CallTry {
  /** Unix milliseconds. */
  readonly at: number;
  readonly durationMs: number;
  readonly status?: number;
  /** An error's code and text, when there is no status. */
  readonly error?: string;
  /** The first 4 KiB of the target's body, as text. */
  readonly answer?: string;
}

/** The answer to `GET /links/<id>/calls/<call>`. */
export interface CallDetails extends CallSummary {
  readonly event: CallEvent;
  readonly tries: readonly CallTry[];
}

/** The answer to `GET /links/<id>/calls`. */
export interface CallPage {
  readonly calls: readonly CallSummary[];
  readonly next: string | null;
  /** Only while a 429 has paused the link. */
  readonly pausedUntil?: number;
}
