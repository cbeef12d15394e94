import { createRequire } from "node:module";
import { Ajv, type ValidateFunction } from "ajv";
import formats from "ajv-formats";
import { perProcess } from "../per-process.ts";

type Json = { [key: string]: unknown };

const ANNOTATIONS = new Set(["example", "examples", "default", "discriminator", "nullable"]);
const { ajv, validators, converted } = perProcess("schemas", () => ({
  ajv: formats.default(
    new Ajv({ strict: false, logger: false, inlineRefs: false, validateSchema: false, code: { optimize: false } }),
  ),
  validators: new Map<unknown, ValidateFunction>(),
  converted: new Set<string>(),
}));
let description: Json | undefined;

/** Follows `keys` through GitHub's own API description, and through the references on the way. */
function lookUp(...keys: string[]): Json | undefined {
  // The package's index would load ten descriptions, 400 MB in all.
  description ??= createRequire(import.meta.url)("@octokit/openapi/generated/api.github.com.json");
  return keys.reduce((node, key) => follow(node?.[key] as Json | undefined), description);
}

function follow(node: Json | undefined): Json | undefined {
  return typeof node?.$ref === "string" ? lookUp(...node.$ref.split("/").slice(1)) : node;
}

/** OpenAPI 3.0 is not quite JSON Schema. Only the components that are reached get converted and compiled. */
function toJsonSchema(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(toJsonSchema);
  if (typeof node !== "object" || node === null) return node;
  const schema = node as Json;
  if (typeof schema.$ref === "string") {
    const id = schema.$ref.replace(/.*\//, "github:");
    if (!converted.has(id)) {
      converted.add(id);
      ajv.addSchema(toJsonSchema(follow(schema)) as Json, id);
    }
    return { $ref: id };
  }
  const entries = Object.entries(schema).filter(([key]) => !ANNOTATIONS.has(key));
  const result = Object.fromEntries(
    entries.map(([key, value]) => [key, key === "properties" ? convertEach(value as Json) : toJsonSchema(value)]),
  );
  // The description predates SHA-256 object ids.
  if (schema.minLength === 40) result.maxLength = 64;
  return schema.nullable ? { if: { type: "null" }, else: result } : result;
}

function convertEach(properties: Json): Json {
  return Object.fromEntries(Object.entries(properties).map(([name, schema]) => [name, toJsonSchema(schema)]));
}

function problemsWith(value: unknown, schema: Json): string[] {
  const validate = validators.get(schema) ?? ajv.compile(toJsonSchema(schema) as Json);
  validators.set(schema, validate);
  return validate(value) ? [] : [ajv.errorsText(validate.errors)];
}

function operationPath(route: string): string[] {
  const [method = "", path = ""] = route.split(" ");
  return ["paths", path, method.toLowerCase()];
}

function queryProblems(route: string, query: Record<string, string>): string[] {
  const parameters = Object.values(lookUp(...operationPath(route), "parameters") ?? {}).map((one) =>
    follow(one as Json),
  );
  return Object.entries(query).flatMap(([name, text]) => {
    const schema = parameters.find((parameter) => parameter?.in === "query" && parameter.name === name)?.schema as Json;
    if (!schema) return [`unknown query parameter ${name}`];
    return problemsWith(schema.type === "integer" ? Number(text) : text, schema);
  });
}

export function requestProblems(route: string, query: Record<string, string>, body: Json): string[] {
  if (!lookUp(...operationPath(route))) return ["no such operation"];
  const schema = lookUp(...operationPath(route), "requestBody", "content", "application/json", "schema");
  // GitHub ignores a misspelt field in silence, which is worse than refusing it.
  const known = schema ? ((schema.properties as Json | undefined) ?? body) : {};
  const unknown = Object.keys(body).filter((name) => !(name in known));
  return [
    ...queryProblems(route, query),
    ...unknown.map((name) => `unknown field ${name}`),
    ...(schema ? problemsWith(body, schema) : []),
  ];
}

export function responseProblems(route: string, status: number, body: unknown): string[] {
  const response = [...operationPath(route), "responses", String(status)];
  // The description lists few of the errors that any operation can answer.
  if (!lookUp(...response)) return status < 300 ? [`status ${status} is not described`] : [];
  const schema = lookUp(...response, "content", "application/json", "schema");
  return schema ? problemsWith(JSON.parse(JSON.stringify(body)), schema) : [];
}
