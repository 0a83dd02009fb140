import { execFileSync } from "node:child_process"
import { join } from "node:path"

/** PEM files. The one certificate is for 127.0.0.1, and serves both the server and a client. */
export interface TestCertificates {
  readonly caFile: string
  readonly certFile: string
  readonly keyFile: string
}

/** Makes a CA and a certificate signed by it in `directory`, with openssl. They are good for a day. */
export function makeCertificates(directory: string): TestCertificates {
  const [caFile, caKey, certFile, keyFile] = ["ca.pem", "ca.key", "cert.pem", "cert.key"].map((name) =>
    join(directory, name),
  )
  const request = (...args: Array<string>): void => {
    const common = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1".split(" ")
    execFileSync("openssl", [...common, ...args], { stdio: "pipe" })
  }
  request("-subj", "/CN=hublabel test CA", "-keyout", caKey, "-out", caFile)
  request(
    ...["-subj", "/CN=hublabel test", "-keyout", keyFile, "-out", certFile, "-CA", caFile, "-CAkey", caKey],
    ...["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"],
  )
  return { caFile, certFile, keyFile }
}
