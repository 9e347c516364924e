// The job's JSON interface, and the types of what it sends.

/** @typedef {string | number | boolean} Value */
/** @typedef {Record<string, Value>} Values */

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} description
 * @property {"number" | "integer" | "boolean" | "choice" | "text"} kind
 * @property {string} group
 * @property {string} unit
 * @property {number} min
 * @property {number} max
 * @property {Value} default
 * @property {string[]} [choices]
 * @property {Record<string, string>} [meanings]
 * @property {boolean} glides
 */

/**
 * @typedef {object} ElementInfo
 * @property {string} name
 * @property {Setting[]} settings
 * @property {Setting[] | null} childSettings
 * @property {string[] | null} presets
 * @property {string} [presetError]
 */

/** @typedef {{channel: number, name?: string, x: number, y: number, bass?: boolean, level: number}} Speaker */
/** @typedef {{name: string, x: number, y: number, placed: boolean}} Source */
/** @typedef {Record<string, Value | null>} ReportLine */
/** @typedef {{pid: number, status: ReportLine | null, findings: ReportLine[] | null}} Track */

/**
 * @typedef {object} Status
 * @property {Speaker[] | null} speakers
 * @property {Source[] | null} sources
 * @property {Track[] | null} tracks
 * @property {Record<string, Values>} values
 */

const timeoutMs = 5000;

/** A request that the job has answered with a refusal. */
export class Refusal extends Error {}

/**
 * @param {string} method
 * @param {string[]} path below /api
 * @param {Values} [body]
 */
async function request(method, path, body) {
  const response = await fetch("api/" + path.map(encodeURIComponent).join("/"), {
    method,
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  });
  const result = await response.json();
  if (!response.ok) {
    throw new Refusal(result.error);
  }
  return result;
}

/** @returns {Promise<Status>} */
export const getStatus = () => request("GET", ["status"]);

/** @returns {Promise<ElementInfo[]>} */
export const getElements = () => request("GET", ["elements"]);

/** @type {(element: string, name: string) => Promise<Values>} */
export const loadPreset = (element, name) => request("POST", ["elements", element, "presets", name]);

/** @type {(element: string, name: string) => Promise<Values>} */
export const savePreset = (element, name) => request("PUT", ["elements", element, "presets", name]);

/** Sends one element's changes in order. Of those that a slider makes while one is on its way, only the last is sent. */
export class Sender {
  /** @type {Values} */
  #waiting = {};
  /** @type {Promise<void> | null} */
  #next = null;
  /** @type {Promise<unknown>} */
  #last = Promise.resolve();
  #element;
  /** When the job last had every change, by performance.now(). A status that was asked for before that may be stale. */
  settledAt = 0;

  /** @param {string} element */
  constructor(element) {
    this.#element = element;
  }

  /** @param {Values} changes */
  send(changes) {
    Object.assign(this.#waiting, changes);
    this.settledAt = Infinity;
    this.#next ??= this.#last.then(() => this.#sendWaiting());
    this.#last = this.#next.catch(() => {}); // the caller hears of it
    return this.#next;
  }

  async #sendWaiting() {
    const changes = this.#waiting;
    this.#waiting = {};
    this.#next = null;
    try {
      await request("PATCH", ["elements", this.#element], changes);
    } finally {
      if (this.#next === null) {
        this.settledAt = performance.now();
      }
    }
  }
}
