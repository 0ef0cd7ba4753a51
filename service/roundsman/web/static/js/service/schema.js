// What the page takes from the service's OpenAPI document: the examples, and the fields' defaults.

import { isObject } from "../json.js";
import { getOpenApi } from "./api.js";

/** @type {Json} */
const api = await getOpenApi().catch(() => ({ paths: {} }));

/** @type {(operation: string) => Maybe<Json>} */
const bodyOf = (operation) => api.paths[`/v1/${operation}`]?.post?.requestBody?.content["application/json"];

/**
 * List an operation's examples, as `{name, summary, value}`.
 * @type {(operation: string) => {name: string, summary: string, value: Json}[]}
 */
export const examplesOf = (operation) =>
  Object.entries(bodyOf(operation)?.examples ?? {}).map(([name, example]) => ({ name, ...example }));

/**
 * Take out of a request that the service wrote the defaults that it filled in, so that they do not look chosen.
 * @type {(operation: string, request: Json) => Json}
 */
export const withoutDefaults = (operation, request) => stripped(request, bodyOf(operation)?.schema ?? {});

/** @type {(value: any, schema: Json) => any} */
function stripped(value, schema) {
  if (schema.$ref) return stripped(value, api.components.schemas[schema.$ref.split("/").at(-1)]);
  if (schema.anyOf) return stripped(value, schema.anyOf[0]);
  if (Array.isArray(value) && schema.items) return value.map((item) => stripped(item, schema.items));
  if (!isObject(value) || !schema.properties) return value;
  const entries = Object.entries(value)
    .filter(([key, part]) => part !== null && part !== schema.properties[key]?.default)
    .map(([key, part]) => [key, stripped(part, schema.properties[key] ?? {})]);
  // An empty `call_out` or `uses` says something, and an empty set of options does not.
  return Object.fromEntries(
    entries.filter(([key, part]) => !["simulation", "targets"].includes(key) || Object.keys(part).length),
  );
}
