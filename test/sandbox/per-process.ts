/** Makes a costly value once in a process, though each test file loads its modules anew. */
export function perProcess<Value>(name: string, make: () => Value): Value {
  const values = globalThis as Record<symbol, Value>;
  const key = Symbol.for(`sandbox: ${name}`);
  values[key] ??= make();
  return values[key];
}
