// Calls the public routes. Addresses are relative, so the page works under a proxy's prefix.

import { apiKey, askForKey } from "./access.js";

/** A request that got no answer. `faults` is a list of `{pointer, detail}`. */
export class Refusal extends Error {
  constructor(faults, count = faults.length) {
    super(faults.map((fault) => fault.detail).join(" "));
    this.faults = faults;
    this.count = count;
  }

  static at(pointer, detail) {
    return new Refusal([{ pointer, detail }]);
  }
}

export const address = (route) => new URL(`.${route}`, location.href).href;

export const hasFile = (request) => Object.values(request).some((value) => value instanceof File);

/** A request with a file goes as a form, in which each other field is text or JSON. */
export const formParts = (request) =>
  Object.entries(request)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, value instanceof File || typeof value === "string" ? value : JSON.stringify(value)]);

function encode(request) {
  if (!request) return { headers: {} };
  if (!hasFile(request)) {
    return { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  }
  const body = new FormData();
  for (const [name, value] of formParts(request)) body.append(name, value);
  return { method: "POST", headers: {}, body };
}

async function send(route, request, signal) {
  const options = encode(request);
  const key = apiKey();
  if (key) options.headers["X-API-Key"] = key;
  const response = await fetch(address(route), { ...options, signal }).catch(() => {
    signal?.throwIfAborted();
    const advice = request && hasFile(request) ? " If the file has changed since you chose it, choose it again." : "";
    throw Refusal.at(null, `The service did not answer. Check the connection, and try again.${advice}`);
  });
  if (response.status === 401) {
    if (key === apiKey()) await askForKey();
    return send(route, request, signal);
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  if (problem.errors?.length) throw new Refusal(problem.errors, problem.error_count);
  const reference = response.status >= 500 && problem.request_id ? ` The request's id is ${problem.request_id}.` : "";
  throw Refusal.at(null, `${problem.detail ?? `The service answered with status ${response.status}.`}${reference}`);
}

/** A GET, or a POST if there is a request. */
export const ask = async (route, request, signal) => (await send(route, request, signal)).json();

export const askForFile = async (route, request, format, signal) =>
  (await send(`${route}?format=${format}`, request, signal)).blob();
