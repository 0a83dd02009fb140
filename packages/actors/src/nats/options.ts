import * as Redacted from "effect/Redacted"

/** Where a NATS server is and how to prove who we are. */
export interface NatsOptions {
  /** One URL, or several separated by commas. `tls://` insists on TLS. `user:password@` and `token@` are honoured. */
  readonly url: string
  /** A `.creds` file: a user JWT and its seed. */
  readonly credentialsFile?: string | undefined
  readonly token?: Redacted.Redacted<string> | undefined
  readonly user?: string | undefined
  readonly password?: Redacted.Redacted<string> | undefined
  /** PEM files. Naming any of them insists on TLS. */
  readonly tlsCaFile?: string | undefined
  readonly tlsCertFile?: string | undefined
  readonly tlsKeyFile?: string | undefined
}

const variables = {
  url: "HUBLABEL_NATS",
  credentialsFile: "HUBLABEL_NATS_CREDS",
  token: "HUBLABEL_NATS_TOKEN",
  user: "HUBLABEL_NATS_USER",
  password: "HUBLABEL_NATS_PASSWORD",
  tlsCaFile: "HUBLABEL_NATS_TLS_CA",
  tlsCertFile: "HUBLABEL_NATS_TLS_CERT",
  tlsKeyFile: "HUBLABEL_NATS_TLS_KEY",
} as const satisfies Record<keyof NatsOptions, string>

const keys = Object.keys(variables) as ReadonlyArray<keyof NatsOptions>

/**
 * The variables that hand `options` to a child process, whose arguments every user can read. An absent option is
 * empty, so that it masks what the child would inherit.
 */
export function natsEnvironment(options: NatsOptions): Record<string, string> {
  return Object.fromEntries(
    keys.map((key) => {
      const value = options[key] ?? ""
      return [variables[key], typeof value === "string" ? value : Redacted.value(value)]
    }),
  )
}

/** The options that `env` sets. An empty variable sets nothing. */
export function natsOptionsFromEnvironment(env: Readonly<Record<string, string | undefined>>): Partial<NatsOptions> {
  return Object.fromEntries(
    keys.flatMap((key) => {
      const value = env[variables[key]]
      return value ? [[key, key === "token" || key === "password" ? Redacted.make(value) : value]] : []
    }),
  )
}
