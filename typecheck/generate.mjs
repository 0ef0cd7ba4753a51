// Write api.d.ts from an OpenAPI document: the one that is named, or else the committed one.

import { readFileSync, writeFileSync } from "node:fs";
import openapiTypes, { astToString } from "openapi-typescript";

// Replies allow further fields, so that older clients can read newer ones. In a type, that would let any misspelt
// field pass.
function withoutOpenEnds(key, value) {
  return key === "additionalProperties" && value === true && this.properties ? undefined : value;
}

const document = JSON.parse(readFileSync(process.argv[2] ?? "../openapi/openapi.json", "utf8"), withoutOpenEnds);
writeFileSync("api.d.ts", astToString(await openapiTypes(document, { defaultNonNullable: false })));
