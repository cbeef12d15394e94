/** The fields of the server's log that tell how a run went. */
export interface LogEntry {
  level: number;
  time: number;
  msg: string;
  repositoryId?: number;
  runId?: string;
  deliveryId?: string;
  outcome?: string;
  detail?: string;
  commit?: string;
  ending?: string;
  err?: { type: string };
}

const ERROR_LEVEL = 50;

export function parseLogLine(line: string): LogEntry | undefined {
  try {
    return line.startsWith("{") ? JSON.parse(line) : undefined;
  } catch {
    // A killed server can leave half a line.
    return undefined;
  }
}

export function endedRuns(log: LogEntry[], repositoryId: number): LogEntry[] {
  return log.filter((entry) => entry.msg === "Run ended" && entry.repositoryId === repositoryId);
}

/** Errors that the App did not expect, and so could not explain. */
export function errorsIn(log: LogEntry[]): LogEntry[] {
  const hasThrown = ({ level, ending }: LogEntry): boolean => level >= ERROR_LEVEL || ending === "threw";
  return log.filter((entry) => hasThrown(entry) && entry.err?.type !== "WikiError");
}
