/** Bedrock's refusal of a model id, with its reason in a top-level `message`. Undefined for an id that it serves. */
export function bedrockRefusal(model: string): { status: number; body: { message: string } } | undefined {
  if (/^(global|us|eu|apac)\.anthropic\.claude-/.test(model)) return undefined;
  const message = model.startsWith("anthropic.claude-")
    ? `Invocation of model ID ${model} with on-demand throughput isn't supported. ` +
      "Retry your request with the ID or ARN of an inference profile that contains this model."
    : "The provided model identifier is invalid.";
  return { status: 400, body: { message } };
}
