import { randomBytes } from "node:crypto";
import pg from "pg";

const SERVER = process.env.TEST_DATABASE_URL;

export const HAS_POSTGRES = Boolean(SERVER);
export const BACKENDS = HAS_POSTGRES ? ["embedded", "postgres"] : ["embedded"];

async function execute(url, statement) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** An empty database of its own, on the server that TEST_DATABASE_URL names. */
export async function createDatabase() {
  if (!SERVER) throw new Error("Set TEST_DATABASE_URL to a PostgreSQL server on which databases may be created.");
  const name = `wikiwright_test_${randomBytes(6).toString("hex")}`;
  await execute(SERVER, `CREATE DATABASE ${name}`);
  const url = new URL(SERVER);
  url.pathname = `/${name}`;
  return { url: url.href, drop: () => execute(SERVER, `DROP DATABASE ${name} WITH (FORCE)`) };
}
