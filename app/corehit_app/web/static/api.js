// Calls to the service. Paths are relative, so the page works under a proxy's prefix.

import { html } from "./dom.js";
import { authorization, askForKey } from "./key.js";

/** `status` is 0 if the service could not be reached. */
export class Refusal extends Error {
  constructor(detail, status) {
    super(detail);
    this.status = status;
  }

  get mayPass() {
    return this.status === 0 || this.status >= 500;
  }
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

/** `key` is one to try in place of the user's. */
export async function call(path, { query = {}, headers, key, ...request } = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const url = given.size ? `${path}?${given}` : path;
  request.headers = { ...authorization(key), ...headers };
  const response = await reaching(fetch(url, request));
  if (response.ok) return response;
  if (response.status !== 401) throw await refusalIn(response);
  if (!key) askForKey();
  throw new Refusal("Sign in with “API key”, at the top of the page.", 401);
}

/** A plain link could not send the key. The bytes are saved unparsed, so no cost is rounded. */
export async function download(path, name, query) {
  const href = URL.createObjectURL(await reaching((await call(path, { query })).blob()));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const json = async (path, request) =>
  JSON.parse(await reaching((await call(path, request)).text()), keepLargeNumbers);

/** Server-sent events. An EventSource could not send the key. */
export async function* events(path, request) {
  const { body } = await call(path, request);
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const { value, done } = await reaching(reader.read());
    if (done) return;
    const blocks = (rest + value).split("\n\n");
    rest = blocks.pop();
    yield* blocks.map(fieldsOf);
  }
}

const fieldsOf = (block) =>
  Object.fromEntries([...block.matchAll(/^(\w+): ?(.*)$/gm)].map((match) => match.slice(1)));

/** Costs have their twin strings, but a seed or a variable's value has not. */
const keepLargeNumbers = (_, value, context) =>
  typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(context?.source)
    ? BigInt(context.source)
    : value;

export const toJson = (data) =>
  JSON.stringify(data, (_, value) => (typeof value === "bigint" ? JSON.rawJSON(value) : value));

async function reaching(promise) {
  try {
    return await promise;
  } catch {
    throw new Refusal("The service cannot be reached.", 0);
  }
}

async function refusalIn(response) {
  const problem = await response.json().catch(() => null); // A proxy's page, perhaps.
  return new Refusal(
    problem?.detail ?? `The service answered ${response.status}.`,
    response.status,
  );
}
