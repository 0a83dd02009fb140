import { badOptions } from "./nats-error.ts"

/** One server's URL, with its secrets set apart. */
export interface ServerUrl {
  /** Safe to print. */
  readonly address: string
  readonly host: string
  readonly tls: boolean
  /** The user, or a token when there is no password. */
  readonly user: string
  readonly password: string
}

const DEFAULT_PORT = 4222

/** Parses URLs separated by commas. The `NatsError` it throws quotes nothing: any part of a bad URL may be a secret. */
export function parseServerUrls(urls: string): ReadonlyArray<ServerUrl> {
  try {
    return urls.split(",").map((url) => parseServerUrl(url.trim()))
  } catch {
    const remedy = "Separate several with commas, and percent-encode a password or token inside one."
    throw badOptions(`The NATS URL is not of the form nats://HOST:PORT or tls://HOST:PORT. ${remedy}`)
  }
}

function parseServerUrl(text: string): ServerUrl {
  const url = new URL(text.includes("://") ? text : `nats://${text}`)
  const tls = url.protocol === "tls:"
  // A slash, ? or # in a password ends the authority early, and the user would pass for the host.
  const trailing = url.pathname.length > 1 || url.search !== "" || url.hash !== ""
  if (!(tls || url.protocol === "nats:") || url.hostname === "" || trailing) throw new RangeError("not a NATS URL")
  return {
    address: `${url.protocol}//${url.hostname}:${url.port || DEFAULT_PORT}`,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    tls,
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
  }
}
