import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const closers: (() => unknown)[] = [];

/** Whatever a test or script starts is closed after it, the last first. */
export function closeLater(close: () => unknown) {
  closers.push(close);
}

async function closeDownTo(depth: number) {
  while (closers.length > depth) await closers.pop()?.();
}

export const closeAll = () => closeDownTo(0);

export function openScope() {
  const depth = closers.length;
  return () => closeDownTo(depth);
}

/** For scripts: closes everything when `work` ends, fails or is interrupted. */
export async function withCleanup(work: () => Promise<void>) {
  for (const signal of ["SIGINT", "SIGTERM"])
    process.once(signal, () => closeAll().finally(() => process.exit(130)));
  try {
    await work();
  } finally {
    await closeAll();
  }
}

/** For a server's files. Tests keep them in memory where there is room. Benchmarks always use the disk. */
export const serverDir = (mode?: number) => tempDir(mode, process.env.TEST_SERVER_DIR);

export function tempDir(mode = 0o700, parent = tmpdir()) {
  const dir = mkdtempSync(join(parent, "domainpost-test-"));
  chmodSync(dir, mode);
  closeLater(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  return dir;
}
