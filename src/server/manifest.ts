import { readFile } from "node:fs/promises";
import { parse } from "yaml";
import { z } from "zod";

const manifestSchema = z.looseObject({
  name: z.string(),
  default_permissions: z.record(z.string(), z.enum(["read", "write"])),
  default_events: z.array(z.string()),
});

export type AppManifest = z.infer<typeof manifestSchema>;

/** The package's own app.yml, wherever the process was started. */
export async function readManifest(): Promise<AppManifest> {
  return manifestSchema.parse(parse(await readFile(new URL("../../app.yml", import.meta.url), "utf8")));
}
