import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { ImapFlow } from "imapflow";
import { freePort } from "../../src/store/embedded/free-port.js";
import { makeCertificate } from "./certificate.js";
import { closeLater, serverDir } from "./cleanup.js";
import { dovecotConfig } from "./dovecot-config.js";
import { isListening, start, until } from "./processes.js";
import { findProgram } from "./programs.js";

interface Options {
  users?: Record<string, string>;
  /** Makes it listen for TLS and offer STARTTLS, with a certificate of its own for 127.0.0.1. */
  tls?: boolean;
  /** Makes it take only XOAUTH2, and check tokens at this address. */
  tokenInfoUrl?: string;
  extra?: string;
}

function describeMachine() {
  const user = process.getuid() === 0 ? "nobody" : userInfo().username;
  const [uid, gid, group] = ["-u", "-g", "-gn"].map((flag) =>
    execFileSync("id", [flag, user]).toString().trim(),
  );
  return { user, uid, gid, group, version: execFileSync(findProgram("dovecot"), ["--version"]).toString() };
}
let machine: ReturnType<typeof describeMachine> | undefined;

/** Dovecot 2.3 or 2.4, wholly inside a temporary folder and never as root. */
export async function startDovecot({
  users = { ops: "secret" },
  tls = false,
  tokenInfoUrl,
  extra = "",
}: Options = {}) {
  const dir = serverDir(0o777);
  machine ??= describeMachine();
  const { version, ...account } = machine;
  const [port, tlsPort] = [await freePort(), tls ? await freePort() : 0];
  const caFile = join(dir, "cert.pem");
  function write(name: string, content: string | Buffer, mode = 0o666) {
    writeFileSync(join(dir, name), content);
    chmodSync(join(dir, name), mode);
  }
  if (tls) makeCertificate(dir);
  write(
    "users",
    Object.entries(users)
      .map(([name, password]) => `${name}:{PLAIN}${password}\n`)
      .join(""),
  );
  write("oauth.conf", `tokeninfo_url = ${tokenInfoUrl}\nusername_attribute = user\n`);
  write("log", "");
  write("dovecot.conf", dovecotConfig(version, { ...account, dir, port, tlsPort, tokenInfoUrl }) + extra);
  const [firstUser] = Object.keys(users);
  const maildir = (name = firstUser) => join(dir, "mail", name);
  for (const name of Object.keys(users)) {
    for (const folder of ["cur", "new", "tmp"]) mkdirSync(join(maildir(name), folder), { recursive: true });
    for (const folder of ["..", ".", "cur", "new", "tmp"]) chmodSync(join(maildir(name), folder), 0o777);
  }

  const master = start(findProgram("dovecot"), ["-F", "-c", join(dir, "dovecot.conf")], {
    uid: Number(account.uid),
    gid: Number(account.gid),
    detached: true,
  });
  // Its children would linger for as long as a client does. They are all in the group that it leads.
  closeLater(() => process.kill(-master.child.pid, "SIGKILL"));
  await until(() => isListening(port), "Dovecot", 20_000).catch(() => {
    throw new Error(`Dovecot did not start: ${master.output.stderr}`);
  });

  let delivered = 0;
  /** Delivers as a mail server does, straight into the Maildir. Returns the files. */
  function deliver(mails: Buffer[], name = firstUser, mode = 0o666) {
    return mails.map((raw) => {
      const file = `${1_700_000_000 + delivered++}.M1.test,S=${raw.length},W=${raw.length}`;
      write(join("mail", name, "tmp", file), raw, mode);
      renameSync(join(maildir(name), "tmp", file), join(maildir(name), "new", file));
      return join(maildir(name), "new", file);
    });
  }

  /** A person's mail program. */
  async function person(name = firstUser) {
    const client = new ImapFlow({
      host: "127.0.0.1",
      port,
      doSTARTTLS: false,
      auth: { user: name, pass: users[name] },
      logger: false,
    });
    client.on("error", () => {});
    await client.connect();
    closeLater(() => client.close());
    return client;
  }

  const url = (viaPort = port, name = firstUser) =>
    `imap://${encodeURIComponent(name)}:${encodeURIComponent(users[name])}@127.0.0.1:${viaPort}/INBOX`;
  return {
    port,
    tlsPort,
    caFile,
    url,
    maildir,
    deliver,
    person,
    log: () => readFileSync(join(dir, "log"), "utf8"),
  };
}
