import type { World } from "../../e2e/support/world.ts";

/** Kills the server and starts it again, as a container's restart policy would. */
export class Supervisor {
  kills = 0;
  readonly #world: World;
  #restart: Promise<unknown> = Promise.resolve();

  constructor(world: World) {
    this.#world = world;
  }

  /** Settles once the process is dead, so that the request which caused the kill is never answered. */
  async kill(): Promise<void> {
    const { stack } = this.#world;
    const death = this.#restart.then(() => stack.app.stop("SIGKILL"));
    this.kills += 1;
    this.#restart = death.then(() => stack.start());
    await death;
  }

  async isUp(): Promise<void> {
    let awaited: Promise<unknown> | undefined;
    while (awaited !== this.#restart) {
      awaited = this.#restart;
      await awaited;
    }
  }
}
