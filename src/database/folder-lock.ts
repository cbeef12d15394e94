import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdir, readdir, realpath, rm } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

/**
 * The lock is a listening socket. Unlike a lock file with a time stamp, it is released at once when its holder is
 * killed, and kept when its holder is only frozen.
 */
export interface FolderLock {
  release(): Promise<void>;
}

/** Leaves room for the socket's own name within the 104 bytes that every system allows. */
const MAX_FOLDER_BYTES = 85;

/** Undefined when another process holds the folder. */
export async function lockFolder(folder: string): Promise<FolderLock | undefined> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const path = await realpath(folder);
  const name = `wikiwright-${createHash("sha256").update(path).digest("hex").slice(0, 12)}`;
  if (process.platform === "win32") return listenAt(`\\\\.\\pipe\\${name}`).catch(() => undefined);

  const inside = join(path, "locks");
  const sockets = Buffer.byteLength(inside) <= MAX_FOLDER_BYTES ? inside : join(tmpdir(), name);
  await mkdir(sockets, { recursive: true, mode: 0o700 });
  // Listening before looking means that two processes starting together cannot both miss each other.
  const mine = randomBytes(6).toString("hex");
  const lock = await listenAt(join(sockets, mine));
  for (const other of await readdir(sockets)) {
    if (other === mine) continue;
    if (await isListening(join(sockets, other))) {
      await lock.release();
      return undefined;
    }
    await rm(join(sockets, other), { recursive: true, force: true });
  }
  return lock;
}

async function listenAt(path: string): Promise<FolderLock> {
  const server: Server = createServer((socket) => socket.destroy());
  await once(server.listen(path).unref(), "listening");
  return { release: () => new Promise((resolve) => server.close(() => resolve())) };
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (error) {
    // EAGAIN is a full backlog: the holder is alive but frozen.
    return (error as NodeJS.ErrnoException).code === "EAGAIN";
  } finally {
    socket.destroy();
  }
}
