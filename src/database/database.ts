/** `text` may hold several statements only when there are no `values`. pg-boss expects this method name. */
export interface Sql {
  executeSql<Row>(text: string, values?: unknown[]): Promise<{ rows: Row[] }>;
}

export interface Session extends Sql {
  close(): Promise<void>;
}

export interface Database extends Sql {
  kind: "embedded" | "postgres";
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  /** A connection of its own, whose locks last as long as this process can reach the database. */
  session(onLost: () => void): Promise<Session>;
  close(): Promise<void>;
}

/** The first half of each advisory lock we take, so that other programs' locks never collide with ours. */
export const LOCKS = { migration: 0x5769_6b01, ledger: 0x5769_6b02, worker: 0x5769_6b03 } as const;

export const SEARCH_PATH = "SET search_path = wikiwright";

export async function select<Row>(sql: Sql, text: string, values: unknown[] = []): Promise<Row[]> {
  const { rows } = await sql.executeSql<Row>(text, values);
  return rows;
}

/** For statements that always give a row, such as aggregates. */
export async function selectOne<Row>(sql: Sql, text: string, values: unknown[] = []): Promise<Row> {
  const [row] = await select<Row>(sql, text, values);
  if (row === undefined) throw new Error(`No row came back from: ${text}`);
  return row;
}

/** The quoted names of our own tables and the queue's. */
export async function ourTables(sql: Sql): Promise<string[]> {
  const tables = await select<{ name: string }>(
    sql,
    "SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables WHERE schemaname LIKE 'wikiwright%'",
  );
  return tables.map((table) => table.name);
}
