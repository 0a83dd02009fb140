import type * as Client from "nats"

interface Pending {
  readonly subject: string
  readonly timer: NodeJS.Timeout
  readonly done: (reply: Client.Msg | string) => void
}

/**
 * Sends requests, and takes their replies on one subscription. The client's own `request` makes an `Error` with a
 * stack and four promises for each one that succeeds, which is an eighth of what a query through shards costs.
 */
export class Inbox {
  private readonly connection: Client.NatsConnection
  private readonly codes: typeof Client.ErrorCode
  private readonly prefix: string
  /** By reply subject. */
  private readonly pending = new Map<string, Pending>()
  private subscription: Client.Subscription | undefined
  private sent = 0

  constructor(connection: Client.NatsConnection, client: typeof Client) {
    this.connection = connection
    this.codes = client.ErrorCode
    // An application's user may be allowed no other prefix than the one that it connected with.
    this.prefix = client.createInbox((connection as { options?: Client.ConnectionOptions }).options?.inboxPrefix)
  }

  readonly request = (
    { subject, data, headers }: Pick<Client.Msg, "subject" | "data" | "headers">,
    timeoutMs: number,
    done: Pending["done"],
  ): void => {
    const reply = `${this.prefix}.${this.sent++}`
    const timer = setTimeout(() => this.settle(reply, this.codes.Timeout), Math.max(1, Math.ceil(timeoutMs)))
    this.pending.set(reply, { subject, timer, done })
    try {
      this.subscription ??= this.subscribe()
      this.connection.publish(subject, data, headers ? { reply, headers } : { reply })
    } catch (error) {
      this.settle(reply, (error as Client.NatsError).code ?? this.codes.Unknown)
    }
  }

  /** Gives up on the requests to one subject, or on all. */
  lose(why: string, subject?: string): void {
    for (const [reply, pending] of [...this.pending])
      if (subject === undefined || subject === pending.subject) this.settle(reply, why)
  }

  close(): void {
    this.subscription?.unsubscribe()
  }

  /** The subscription ends with the connection, or when the server refuses it. The next request then tries again. */
  private subscribe(): Client.Subscription {
    let why: string = this.codes.ConnectionClosed
    const subscription = this.connection.subscribe(`${this.prefix}.*`, {
      callback: (error, message) => {
        if (error) why = error.code
        else this.settle(message.subject, isNoResponders(message) ? this.codes.NoResponders : message)
      },
    })
    void subscription.closed.then(() => {
      this.subscription = undefined
      this.lose(why)
    })
    return subscription
  }

  private settle(reply: string, outcome: Client.Msg | string): void {
    const pending = this.pending.get(reply)
    if (pending === undefined) return
    this.pending.delete(reply)
    clearTimeout(pending.timer)
    pending.done(outcome)
  }
}

function isNoResponders(message: Client.Msg): boolean {
  try {
    return message.data.length === 0 && message.headers?.code === 503
  } catch {
    // Malformed headers are not the server's, and must not be thrown into the client's reader.
    return false
  }
}
