import { messageOf, NatsError } from "./nats-error.ts"

const LOGIN = "HUBLABEL_NATS_TOKEN, HUBLABEL_NATS_USER, HUBLABEL_NATS_PASSWORD, HUBLABEL_NATS_CREDS"
const CERTIFICATE = "HUBLABEL_NATS_TLS_CERT, HUBLABEL_NATS_TLS_KEY"
const TLS_FIRST = "--nats-tls-first (HUBLABEL_NATS_TLS_FIRST)"

const tls = (message: string): NatsError => new NatsError({ reason: "Tls", message })

/** Says why the client could not connect to `address`, and what to do. `shookHands` is about TLS. */
export function connectFailure(thrown: unknown, address: string, shookHands: boolean): NatsError {
  const { code = "", chainedError } = (thrown ?? {}) as { code?: string; chainedError?: { code?: unknown } }
  const hungUp = code === "CONNECTION_REFUSED" && chainedError?.code === undefined
  const detail = messageOf(thrown)
  const server = `NATS server at ${address}`
  if (/AUTHORIZATION|AUTHENTICATION_EXPIRED|ACCOUNT_EXPIRED|BAD_AUTHENTICATION/.test(code)) {
    const message = `The ${server} did not let us in (${detail}). Check the token, the user and password, or the credentials file (${LOGIN}).`
    return new NatsError({ reason: "Authentication", message })
  }
  if (code === "SERVER_OPT_NA") return tls(`TLS was asked for, but the ${server} offers none.`)
  if (code === "ERR_SSL_WRONG_VERSION_NUMBER")
    return tls(`The ${server} does not start with TLS. Leave out ${TLS_FIRST}.`)
  if (/TLS|SSL|CERT|SIGNATURE|ISSUER/.test(code)) {
    const remedy = `Check the CA and the client certificate (HUBLABEL_NATS_TLS_CA, ${CERTIFICATE}).`
    return tls(`TLS with the ${server} failed (${detail.trim()}). ${remedy}`)
  }
  // With TLS 1.3 a server judges the client's certificate after the handshake, and the client hides its verdict.
  if (shookHands) {
    const remedy = `It may want a client certificate that it trusts (${CERTIFICATE}).`
    return tls(`The ${server} fell silent after the TLS handshake. ${remedy}`)
  }
  // Such a server waits for us to speak, and hangs up on us if we wait longer than it does.
  const hint = code === "TIMEOUT" || hungUp ? ` One that starts with TLS needs ${TLS_FIRST}.` : ""
  const message = `No NATS server answers at ${address} (${detail}). Check the URL, and that the server is running.${hint}`
  return new NatsError({ reason: "Refused", message })
}
