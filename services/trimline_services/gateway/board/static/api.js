// Calls the gateway. Paths are relative, so the board also works under a proxy's sub-path.

export class ApiError extends Error {
  /** @param {string} message @param {string[]} faults @param {number} status */
  constructor(message, faults = [], status = 0) {
    super(message);
    this.faults = faults;
    this.status = status;
  }
}

let renewSession = async () => false;

/**
 * Requests that are refused together share one call.
 * @param {() => Promise<boolean>} signIn Resolves to whether there is a session again.
 */
export function whenSignedOut(signIn) {
  /** @type {Promise<boolean> | null} */
  let pending = null;
  renewSession = () => {
    pending ??= signIn().finally(() => {
      pending = null;
    });
    return pending;
  };
}

/** A query string without the empty values. A list repeats its name. */
export function queryString(values = {}) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  const text = new URLSearchParams(pairs.filter(([, value]) => (value ?? "") !== "")).toString();
  return text && `?${text}`;
}

/** A template tag that percent-encodes the ids in a path. */
export const path = (parts, ...ids) => String.raw({ raw: parts }, ...ids.map(encodeURIComponent));

/** The route of one order, material or user. A browser would shorten "." and ".." out of a path. */
export const itemRoute = (list, id) =>
  /^\.\.?$/.test(id) ? `${list}/-?id=${id}` : `${list}/${encodeURIComponent(id)}`;

export const apiUrl = (route, query) =>
  `api/${route}${queryString(query).replace("?", route.includes("?") ? "&" : "?")}`;

/** With a reference of its own, a booking whose answer was lost can be sent again and still counts once. */
export const newReference = () => `board-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;

/**
 * `body` is a Blob, sent as it is, or anything else, sent as JSON.
 * @param {string} method
 * @param {string} route
 * @param {{ query?: object, body?: any, signal?: AbortSignal }} [parts]
 * @returns {Promise<Response>}
 */
export async function request(method, route, { query, body, signal } = {}) {
  /** @type {RequestInit} */
  const options = { method, signal, body };
  if (body !== undefined && !(body instanceof Blob)) {
    options.body = JSON.stringify(body);
    options.headers = { "Content-Type": "application/json" };
  }
  const response = await fetch(apiUrl(route, query), options).catch((error) => {
    throw signal?.aborted ? error : new ApiError("Trimline does not answer. Check that it is running.");
  });
  if (response.ok) return response;
  if (response.status === 401 && route !== "session" && (await renewSession()))
    return request(method, route, { query, body, signal });
  const { detail, faults } = await response.json().catch(() => ({}));
  const message = typeof detail === "string" ? detail : `Trimline answered with status ${response.status}.`;
  throw new ApiError(message, faults, response.status);
}

export async function get(route, query, signal) {
  return (await request("GET", route, { query, signal })).json();
}

export async function post(route, body, query, signal) {
  return (await request("POST", route, { body, query, signal })).json();
}
