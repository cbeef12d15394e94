/** An error answer, in GitHub's words. */
export class Refusal extends Error {
  readonly status: number;
  readonly errors: object[] | undefined;
  readonly headers: Record<string, string>;

  constructor(status: number, message: string, more: { errors?: object[]; headers?: Record<string, string> } = {}) {
    super(message);
    this.status = status;
    this.errors = more.errors;
    this.headers = more.headers ?? {};
  }

  get body(): object {
    const { message, errors, status } = this;
    return { message, errors, documentation_url: "https://docs.github.com/rest", status: String(status) };
  }
}

export function invalid(resource: string, detail: { message: string } | { field: string; code: string }): Refusal {
  return new Refusal(422, "Validation Failed", { errors: [{ resource, code: "custom", ...detail }] });
}

export function found<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Refusal(404, "Not Found");
  return value;
}

export function limitLength(resource: string, field: string, text: string | undefined, max: number): void {
  if ([...(text ?? "")].length <= max) return;
  throw invalid(resource, { message: `${field} is too long (maximum is ${max} characters)` });
}
