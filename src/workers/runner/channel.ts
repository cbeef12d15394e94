// Lets two processes call each other's functions, with plain data and errors as arguments and results.
import { type ErrorCode, type ErrorDetails, WikiError } from "../../errors.ts";

type Functions = Record<string, (...values: never[]) => unknown>;

export type Caller<Theirs extends Functions> = <Name extends keyof Theirs & string>(
  name: Name,
  ...values: Parameters<Theirs[Name]>
) => Promise<Awaited<ReturnType<Theirs[Name]>>>;

interface Port {
  send(message: object): void;
  onMessage(listener: (message: unknown) => void): void;
}

type Message =
  | { kind: "call"; id: number; name: string; values: never[] }
  | { kind: "resolve" | "reject"; id: number; value: never };

export interface Channel<Theirs extends Functions> {
  call: Caller<Theirs>;
  /** Fails the calls that are waiting, and all later ones. */
  close(error: Error): void;
}

export function openChannel<Theirs extends Functions>(port: Port, ours: Functions): Channel<Theirs> {
  const waiting = new Map<number, { resolve(value: never): void; reject(error: unknown): void }>();
  let lastId = 0;
  let closedBy: Error | undefined;

  port.onMessage(async (packed) => {
    const message = unpack(packed) as Message;
    const { id } = message;
    if (message.kind !== "call") {
      waiting.get(id)?.[message.kind](message.value);
      waiting.delete(id);
      return;
    }
    try {
      port.send(pack({ kind: "resolve", id, value: await ours[message.name]?.(...message.values) }) as object);
    } catch (error) {
      port.send(pack({ kind: "reject", id, value: error }) as object);
    }
  });

  return {
    call: (name, ...values) =>
      new Promise((resolve, reject) => {
        if (closedBy) return reject(closedBy);
        const id = ++lastId;
        port.send(pack({ kind: "call", id, name, values }) as object);
        waiting.set(id, { resolve, reject });
      }),
    close(error) {
      closedBy = error;
      for (const { reject } of waiting.values()) reject(error);
      waiting.clear();
    },
  };
}

type PackedError = Partial<ErrorDetails> & { isPackedError: true; name: string; message: string; code?: unknown };

/** Node would send an error without its class and fields. Only these go, since Octokit's also hold a token. */
function pack(value: unknown): unknown {
  if (!(value instanceof Error)) return mapMembers(value, pack);
  const {
    name,
    message,
    stack,
    cause,
    code,
    status,
    problem,
    advice,
    retryAfterSeconds,
  }: Partial<WikiError> & { status?: unknown } = value as WikiError;
  const packedCause = cause instanceof Error ? pack(cause) : undefined;
  return {
    isPackedError: true,
    name,
    message,
    stack,
    cause: packedCause,
    code,
    status,
    problem,
    advice,
    retryAfterSeconds,
  };
}

function unpack(value: unknown): unknown {
  const plain = mapMembers(value, unpack);
  if (!isRecord(plain) || !plain.isPackedError) return plain;
  const { isPackedError, ...fields } = plain as PackedError;
  const { code, problem, advice = "" } = fields;
  return Object.assign(
    problem === undefined ? new Error() : new WikiError(code as ErrorCode, { problem, advice }),
    fields,
  );
}

function mapMembers(value: unknown, change: (member: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(change);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, change(member)]));
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
