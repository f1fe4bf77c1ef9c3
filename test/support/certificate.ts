import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";

/** Writes a self-signed `cert.pem`, and its `key.pem`, that any user can read. */
export function makeCertificate(dir: string, names = "IP:127.0.0.1") {
  const [cert, key] = [join(dir, "cert.pem"), join(dir, "key.pem")];
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test -addext subjectAltName=${names}`;
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  for (const file of [cert, key]) chmodSync(file, 0o644);
  return { cert, key };
}
