import type { Hub } from "../hub.ts";
import type { Repository } from "../repository.ts";
import type { Token, Tokens } from "../tokens.ts";

export interface Reply {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

export interface Call<Body = unknown> {
  hub: Hub;
  tokens: Tokens;
  url: URL;
  params: Record<string, string | undefined>;
  query: Record<string, string | undefined>;
  body: Body;
}

export type TokenCall<Body = unknown> = Call<Body> & { token: Token };
export type RepositoryCall<Body = unknown> = TokenCall<Body> & { repository: Repository };

/** Handlers by operation, spelt as in GitHub's API description. Each handler types its own body. */
export type AppRoutes = Record<string, (call: Call<never>) => Reply>;

/** With the permission each needs; `a|b` accepts either. Any method but GET needs it at write level. */
export type RepositoryRoutes = Record<string, [permission: string, handle: (call: RepositoryCall<never>) => Reply]>;

export const ok = (body: unknown): Reply => ({ status: 200, body });
export const created = (body: unknown): Reply => ({ status: 201, body });

/** One page of `items`. Some operations wrap it in an object, under `key`. */
export function paged<Item>({ url, query }: Call, items: Item[], shape: (item: Item) => object, key?: string): Reply {
  const size = Math.min(100, Number(query.per_page ?? 30));
  const page = Number(query.page ?? 1);
  const last = Math.ceil(items.length / size);
  const slice = items.slice((page - 1) * size, page * size).map(shape);

  const relations = { ...(page > 1 && { prev: page - 1, first: 1 }), ...(page < last && { next: page + 1, last }) };
  const link = Object.entries(relations).map(([relation, number]) => {
    const target = new URL(url);
    target.searchParams.set("page", String(number));
    return `<${target}>; rel="${relation}"`;
  });
  const body = key ? { total_count: items.length, [key]: slice } : slice;
  return { status: 200, body, headers: link.length > 0 ? { link: link.join(", ") } : {} };
}
