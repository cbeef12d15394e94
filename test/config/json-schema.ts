import { z } from "zod";
import { repositoryConfigSchema } from "../../src/config/repository.ts";

export const jsonSchema = {
  title: "Wikiwright's .github/wiki.yml",
  ...z.toJSONSchema(repositoryConfigSchema, { io: "input", target: "draft-7" }),
};
