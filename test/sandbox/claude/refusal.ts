const ERROR_TYPES: Record<number, string> = {
  400: "invalid_request_error",
  401: "authentication_error",
  402: "billing_error",
  403: "permission_error",
  404: "not_found_error",
  413: "request_too_large",
  429: "rate_limit_error",
  529: "overloaded_error",
};

export class Refusal extends Error {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly errorCode: string | undefined;

  constructor(status: number, message: string, headers: Record<string, string> = {}, errorCode?: string) {
    super(message);
    this.status = status;
    this.headers = headers;
    this.errorCode = errorCode;
  }

  get body(): { type: "error"; error: { type: string; message: string; details?: object } } {
    const details = this.errorCode ? { error_code: this.errorCode } : undefined;
    return { type: "error", error: { type: ERROR_TYPES[this.status] ?? "api_error", message: this.message, details } };
  }
}

/** It looks like a rate limit, but has no `retry-after` and lasts until next month. */
export function monthlyCap(): Refusal {
  const message = "Your organization has crossed its monthly API usage threshold.";
  return new Refusal(429, message, {}, "enforced_spend_limit_reached");
}
