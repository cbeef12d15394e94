import type { IncomingMessage, ServerResponse } from "node:http";
import { text as readText } from "node:stream/consumers";
import { listen, sendJson } from "../http.ts";
import { createHold, type Hold, type Rule, type RuleOptions, Rules } from "../rules.ts";
import { MODELS, type ModelFacts, modelInfo, TYPICAL_MODEL } from "./models.ts";
import { monthlyCap, Refusal } from "./refusal.ts";
import { type Answer, composeReply, type Interruption, streamReply, wholeMessage } from "./reply.ts";
import { type Body, blocksOf, checkAgainstModel, parseBody, textOf, toolResultsOf } from "./request.ts";
import { PromptCache, type Usage } from "./usage.ts";

export interface ClaudeRequest {
  body: Body;
  system: string;
  /** The text of all the user's turns. */
  prompt: string;
  toolResults: string[];
  /** What is billed: undefined when the request was refused. */
  usage: Usage | undefined;
  /** False once the answer has ended or the client has hung up. */
  isOpen: boolean;
}

export type Answerer = (request: ClaudeRequest) => string | Answer | Promise<string | Answer>;

export type ClaudeFault =
  | "overloaded"
  | "monthly-cap"
  | "refusal"
  | "max_tokens"
  | Interruption
  | { status: number; message?: string; retryAfter?: number };

export interface Claude {
  url: string;
  /** Every well-formed Messages request, oldest first. */
  requests: ClaudeRequest[];
  /** The newest matching answer is used, for ever unless `times` says otherwise. */
  answer(answer: string | Answer | Answerer, options?: RuleOptions<ClaudeRequest>): Rule;
  /** Faults queue up, and each strikes once unless `times` says otherwise. */
  fault(fault: ClaudeFault, options?: RuleOptions<ClaudeRequest>): Rule;
  /** Stops the next matching stream half-way. */
  hold(options?: RuleOptions<ClaudeRequest>): Hold;
  close(): Promise<void>;
}

export interface ClaudeOptions {
  /** The only key accepted; any key by default. */
  apiKey?: string;
  /** The key is scoped to no workspace, so each request must name this one. */
  workspaceId?: string;
  /** More models, or other facts for known ones. */
  models?: Record<string, Partial<ModelFacts>>;
  /** A pause after each event of a stream. */
  chunkMs?: number;
}

const MAX_REQUEST_BYTES = 32 * 1024 * 1024;

export async function startClaude({
  apiKey,
  workspaceId,
  models = {},
  chunkMs = 0,
}: ClaudeOptions = {}): Promise<Claude> {
  const requests: ClaudeRequest[] = [];
  const answers = new Rules<ClaudeRequest, string | Answer | Answerer>("newest first");
  const faults = new Rules<ClaudeRequest, ClaudeFault>("oldest first");
  const cache = new PromptCache();
  const known = { ...MODELS, ...models };

  function findModel(id: string): ModelFacts {
    if (!known[id]) throw new Refusal(404, `model: ${id}`);
    return { ...TYPICAL_MODEL, ...MODELS[id], ...models[id] };
  }

  async function answerFor(request: ClaudeRequest, fault: ClaudeFault | undefined): Promise<Answer> {
    const scripted = answers.take(request);
    if (scripted === undefined) throw new Refusal(400, "The sandbox has no answer scripted for this request.");
    const given = typeof scripted === "function" ? await scripted(request) : scripted;
    const answer = typeof given === "string" ? { text: given } : given;
    if (fault !== "refusal" && fault !== "max_tokens") return answer;
    // Most of the text arrives, so that only the stop reason gives the fault away.
    return { text: answer.text?.slice(0, answer.text.length * 0.95), stopReason: fault };
  }

  async function createMessage(json: string, response: ServerResponse): Promise<void> {
    if (Buffer.byteLength(json) > MAX_REQUEST_BYTES) throw new Refusal(413, "Request exceeds the maximum size");
    const body = parseBody(json);
    const request = describeRequest(body, response);
    requests.push(request);
    const model = findModel(body.model);
    if (model.lifecycle === "retired") throw new Refusal(404, `model: ${body.model}`);
    checkAgainstModel(body, model);

    const { usage, store } = cache.price(body, model);
    const tokens = usage.input_tokens + usage.cache_creation_input_tokens + usage.cache_read_input_tokens;
    if (tokens > model.maxInputTokens) {
      throw new Refusal(400, `prompt is too long: ${tokens} tokens > ${model.maxInputTokens} maximum`);
    }
    const fault = faults.take(request);
    if (fault === "overloaded") throw new Refusal(529, "Overloaded");
    if (fault === "monthly-cap") throw monthlyCap();
    if (typeof fault === "object") throw refusalFor(fault);

    const reply = composeReply(await answerFor(request, fault), body.model, body.max_tokens, usage);
    request.usage = usage;
    store();
    if (!body.stream) return sendJson(response, 200, wholeMessage(reply));
    const interruption = fault === "refusal" || fault === "max_tokens" ? undefined : fault;
    await streamReply(response, reply, { interruption, chunkMs });
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const json = await readText(request);
    checkHeaders(request, { apiKey, workspaceId });
    const line = `${request.method} ${request.url?.split("?")[0]}`;
    const modelId = /^GET \/v1\/models\/([^/]+)$/.exec(line)?.[1];
    if (line === "POST /v1/messages") return createMessage(json, response);
    if (modelId) return sendJson(response, 200, modelInfo(modelId, findModel(modelId)));
    if (line !== "GET /v1/models") throw new Refusal(404, "Not found");
    const ids = Object.keys(known);
    const data = ids.map((id) => modelInfo(id, findModel(id)));
    sendJson(response, 200, { data, has_more: false, first_id: ids[0], last_id: ids.at(-1) });
  }

  const { url, close } = await listen((request, response) =>
    route(request, response).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
      sendJson(response, error.status, error.body, error.headers);
    }),
  );
  return {
    url,
    requests,
    close,
    answer: (answer, options) => answers.add(answer, { times: Infinity, ...options }),
    fault: (fault, options = {}) => faults.add(fault, options),
    hold(options = {}) {
      const hold = createHold();
      faults.add(hold.wait, options);
      return hold;
    },
  };
}

function checkHeaders({ headers }: IncomingMessage, { apiKey, workspaceId }: ClaudeOptions): void {
  const given = headers["x-api-key"] ?? headers.authorization?.replace(/^Bearer /, "");
  if (!given || (apiKey && given !== apiKey)) throw new Refusal(401, "invalid x-api-key");
  if (!headers["anthropic-version"]) throw new Refusal(400, "anthropic-version: header is required");
  if (workspaceId && headers["anthropic-workspace-id"] !== workspaceId) {
    throw new Refusal(400, "This API key is not scoped to a workspace: send the anthropic-workspace-id header.");
  }
}

function describeRequest(body: Body, response: ServerResponse): ClaudeRequest {
  const request: ClaudeRequest = {
    body,
    system: textOf(body.system),
    prompt: textOf(body.messages.filter(({ role }) => role === "user").flatMap(blocksOf)),
    toolResults: toolResultsOf(body),
    usage: undefined,
    isOpen: true,
  };
  response.once("close", () => (request.isOpen = false));
  return request;
}

function refusalFor({
  status,
  message = "Injected fault",
  retryAfter,
}: Extract<ClaudeFault, { status: number }>): Refusal {
  return new Refusal(status, message, retryAfter === undefined ? {} : { "retry-after": String(retryAfter) });
}
