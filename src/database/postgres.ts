import pRetry, { type Options } from "p-retry";
import pg from "pg";
import type { Logger } from "pino";
import { WikiError } from "../errors.ts";
import { type Database, SEARCH_PATH, type Session, type Sql } from "./database.ts";

const POOL_SIZE = 10;
const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 20_000;
const PING_EVERY_MS = 5000;

/** A process frozen in the middle of a transaction must not hold up the others. */
const POOL_SETTINGS = `${SEARCH_PATH}; SET idle_in_transaction_session_timeout = '15s'`;

/** The server drops a vanished machine after a minute: well after a failed ping has made that machine stop. */
const SESSION_SETTINGS = `${SEARCH_PATH}; SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10;
  SET tcp_keepalives_count = 3; SET tcp_user_timeout = 60000`;

/** An uninstall can deadlock with the end of a run. PostgreSQL rolls one back, and either is safe to repeat. */
const AFTER_DEADLOCK: Options = {
  retries: 2,
  minTimeout: 50,
  shouldRetry: ({ error }) => error instanceof pg.DatabaseError && error.code === "40P01",
};

const ignore = (): void => {};

export async function openPostgres(url: string, log: Logger): Promise<Database> {
  const config = clientConfig(url);
  const pool = new pg.Pool({
    ...config,
    max: POOL_SIZE,
    onConnect: async (client) => {
      // A broken connection also fails the statement that is using it, which is where it gets reported.
      client.on("error", ignore);
      await client.query(POOL_SETTINGS);
    },
  });
  pool.on("error", (error) => log.warn({ err: error }, "An idle database connection broke"));
  await pool.query("SELECT 1").catch(async (error: NodeJS.ErrnoException) => {
    await pool.end();
    throw new WikiError("database", {
      problem: `PostgreSQL cannot be used: ${error.message || error.code}.`,
      advice: "Check DATABASE_URL, and that the server is running and the database exists.",
      cause: error,
    });
  });

  return {
    ...sqlOf(pool),
    kind: "postgres",
    transaction: (work) => pRetry(() => inTransaction(pool, work), AFTER_DEADLOCK),
    session: (onLost) => openSession(config, onLost),
    close: () => pool.end(),
  };
}

function clientConfig(url: string): pg.ClientConfig {
  // GitHub's ids outgrow 32 bits but not a JavaScript number.
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  return {
    connectionString: url,
    application_name: "wikiwright",
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    types,
  };
}

function sqlOf(client: pg.Pool | pg.ClientBase): Sql {
  return {
    async executeSql(text, values) {
      // A text of several statements gives a list of results.
      const results = [await client.query(text, values)].flat();
      return { rows: results.flatMap((result) => result.rows) };
    },
  };
}

async function inTransaction<T>(pool: pg.Pool, work: (sql: Sql) => Promise<T>): Promise<T> {
  const client = await pool.connect();
  try {
    await client.query("BEGIN");
    const result = await work(sqlOf(client));
    await client.query("COMMIT");
    client.release();
    return result;
  } catch (error) {
    // Closing the connection rolls back, and works even when the connection is what failed.
    client.release(true);
    throw error;
  }
}

async function openSession(config: pg.ClientConfig, onLost: () => void): Promise<Session> {
  const client = new pg.Client(config);
  client.on("error", onLost);
  await client.connect();
  await client.query(SESSION_SETTINGS);
  const pings = setInterval(() => client.query("SELECT 1").catch(onLost), PING_EVERY_MS);
  return {
    ...sqlOf(client),
    async close() {
      clearInterval(pings);
      await client.end();
    },
  };
}
