import { createHmac, randomUUID } from "node:crypto";

export interface Delivery {
  id: string;
  event: string;
  payload: { action?: string; repository?: { id: number }; [field: string]: unknown };
  /** The receiver's last answer; undefined while there is none, or when it could not be reached in time. */
  status: number | undefined;
}

const TIMEOUT_MS = 10_000;
const MAX_PAYLOAD_BYTES = 25 * 1024 * 1024;

/** Signed deliveries, made in the background and never retried. */
export class Webhooks {
  /** Where deliveries go; a function can spread them over workers. While unset, they are lost. */
  url: string | (() => string) | undefined;
  readonly secret = randomUUID();
  readonly deliveries: Delivery[] = [];
  readonly #inFlight = new Set<Promise<unknown>>();
  #isLosing = false;

  send(event: string, payload: Delivery["payload"]): Delivery {
    const delivery = { id: randomUUID(), event, payload, status: undefined };
    this.deliveries.push(delivery);
    if (!this.#isLosing) {
      const sending = this.deliver(delivery).finally(() => this.#inFlight.delete(sending));
      this.#inFlight.add(sending);
    }
    return delivery;
  }

  /** Delivers now, or again with the same id. */
  async deliver(delivery: Delivery, secret: string = this.secret): Promise<number | undefined> {
    const url = typeof this.url === "function" ? this.url() : this.url;
    const body = JSON.stringify(delivery.payload);
    if (!url || Buffer.byteLength(body) > MAX_PAYLOAD_BYTES) return undefined;
    const headers = {
      "content-type": "application/json",
      "x-github-event": delivery.event,
      "x-github-delivery": delivery.id,
      "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
    };
    try {
      const response = await fetch(url, { method: "POST", headers, body, signal: AbortSignal.timeout(TIMEOUT_MS) });
      await response.arrayBuffer();
      delivery.status = response.status;
    } catch {
      delivery.status = undefined;
    }
    return delivery.status;
  }

  /** Runs `action` and loses the deliveries it causes, which are returned for delivering late. */
  lose(action: () => void): Delivery[] {
    const before = this.deliveries.length;
    this.#isLosing = true;
    try {
      action();
    } finally {
      this.#isLosing = false;
    }
    return this.deliveries.slice(before);
  }

  /** Settles when every delivery so far has been answered or given up. */
  async settled(): Promise<void> {
    while (this.#inFlight.size > 0) await Promise.all(this.#inFlight);
  }
}
