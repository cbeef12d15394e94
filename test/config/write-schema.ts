import { writeFileSync } from "node:fs";
import { jsonSchema } from "./json-schema.ts";

writeFileSync("docs/wiki.schema.json", `${JSON.stringify(jsonSchema, undefined, 2)}\n`);
