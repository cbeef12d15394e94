export const CHECK_NAME = "Wiki";

export const REGENERATE_ACTION = {
  identifier: "regenerate",
  label: "Regenerate",
  description: "Rewrite all of the bot's text",
} as const;
