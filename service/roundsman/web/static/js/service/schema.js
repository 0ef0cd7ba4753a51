// What the page takes from the service's OpenAPI document: the examples, and the fields' defaults.

import { isObject } from "../json.js";
import { getOpenApi } from "./api.js";

const api = await getOpenApi().catch(() => ({ paths: {} }));

const bodyOf = (operation) => api.paths[`/v1/${operation}`]?.post?.requestBody?.content["application/json"];

/** List an operation's examples, as `{name, summary, value}`. */
export const examplesOf = (operation) =>
  Object.entries(bodyOf(operation)?.examples ?? {}).map(([name, example]) => ({ name, ...example }));

/** Take out of a request that the service wrote the defaults that it filled in, so that they do not look chosen. */
export const withoutDefaults = (operation, request) => stripped(request, bodyOf(operation)?.schema ?? {});

function stripped(value, schema) {
  if (schema.$ref) return stripped(value, api.components.schemas[schema.$ref.split("/").at(-1)]);
  if (schema.anyOf) return stripped(value, schema.anyOf[0]);
  if (Array.isArray(value) && schema.items) return value.map((item) => stripped(item, schema.items));
  if (!isObject(value) || !schema.properties) return value;
  const entries = Object.entries(value)
    .filter(([key, part]) => part !== null && part !== schema.properties[key]?.default)
    .map(([key, part]) => [key, stripped(part, schema.properties[key] ?? {})]);
  return Object.fromEntries(entries.filter(([, part]) => !isObject(part) || Object.keys(part).length));
}
