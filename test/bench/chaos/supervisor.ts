import { setTimeout as sleep } from "node:timers/promises";
import type { World } from "../../e2e/support/world.ts";
import { runnersOf } from "../../sandbox/processes.ts";

/** The whole server, or only the child process in which its jobs run. */
export type Victim = "server" | "runner";

/** Under the 30 s after which the App gives up on a request to GitHub, which would then not be struck by the kill. */
const LONGEST_HOLD_MS = 20_000;

/** Kills for the trials of one wave, and starts a dead server again, as a container's restart policy would. */
export class Supervisor {
  kills = 0;
  readonly #world: World;
  readonly #victim: Victim;
  #awaited: number;
  #next: { death: Promise<void>; begin(): void } | undefined;
  #restart: Promise<unknown> = Promise.resolve();

  /** `awaited` is how many trials will ask for a kill. */
  constructor(world: World, victim: Victim, awaited: number) {
    this.#world = world;
    this.#victim = victim;
    this.#awaited = awaited;
  }

  /** A restart is dear, so each trial's request is held until the others have reached theirs, and one kill strikes all. */
  kill(): Promise<void> {
    if (!this.#next) {
      let begin = (): void => {};
      const allHeld = new Promise<void>((resolve) => (begin = resolve));
      const death = Promise.race([allHeld, sleep(LONGEST_HOLD_MS, undefined, { ref: false })]);
      this.#next = { begin, death: death.then(() => this.#killNow()) };
    }
    this.#awaited -= 1;
    if (this.#awaited <= 0) this.#next.begin();
    return this.#next.death;
  }

  async isUp(): Promise<void> {
    let awaited: Promise<unknown> | undefined;
    while (awaited !== this.#restart) {
      awaited = this.#restart;
      await awaited;
    }
  }

  async #killNow(): Promise<void> {
    const { stack, github } = this.#world;
    // GitHub never repeats a delivery, so the App answers only for those that it has acknowledged.
    await Promise.all([this.isUp(), github.webhooks.settled()]);
    if (this.#victim === "server") {
      const death = stack.app.stop("SIGKILL");
      this.#restart = death.then(() => stack.start());
      await death;
      this.kills += 1;
    } else {
      const runners = runnersOf(stack.app.pid);
      for (const pid of runners) process.kill(pid, "SIGKILL");
      if (runners.length > 0) this.kills += 1;
    }
    this.#next = undefined;
  }
}
