import type * as Client from "nats"
import type { Nats } from "./nats.ts"

interface Pending {
  readonly subject: string
  readonly timer: NodeJS.Timeout
  readonly done: (reply: Client.Msg | string) => void
}

export interface Inbox extends Pick<Nats["Service"], "request"> {
  /** Gives up on the requests to one subject, or on all. */
  readonly lose: (why: string, subject?: string) => void
  readonly close: () => void
}

/**
 * Sends requests, and takes their replies on one subscription. The client's own `request` makes an `Error` with a
 * stack and several promises for each one that succeeds, which is a tenth of what a query through shards costs.
 */
export function makeInbox(connection: Client.NatsConnection, { createInbox, ErrorCode }: typeof Client): Inbox {
  // An application's user may be allowed no other prefix than the one that it connected with.
  const prefix = createInbox((connection as { options?: Client.ConnectionOptions }).options?.inboxPrefix)
  const byReply = new Map<string, Pending>()
  let subscription: Client.Subscription | undefined
  let sent = 0

  const settle = (reply: string, outcome: Client.Msg | string): void => {
    const pending = byReply.get(reply)
    byReply.delete(reply)
    clearTimeout(pending?.timer)
    pending?.done(outcome)
  }
  const lose: Inbox["lose"] = (why, only) => {
    for (const [reply, { subject }] of [...byReply]) if (subject === (only ?? subject)) settle(reply, why)
  }
  /** It ends with the connection, or when the server refuses it. The next request then tries again. */
  const subscribe = (): Client.Subscription => {
    let why: string = ErrorCode.ConnectionClosed
    const opened = connection.subscribe(`${prefix}.*`, {
      callback: (error, message) => {
        if (error) why = error.code
        else settle(message.subject, isNoResponders(message) ? ErrorCode.NoResponders : message)
      },
    })
    void opened.closed.then(() => {
      subscription = undefined
      lose(why)
    })
    return opened
  }
  const request: Inbox["request"] = ({ subject, data, headers }, timeoutMs, done) => {
    const reply = `${prefix}.${sent++}`
    const timer = setTimeout(settle, Math.max(1, Math.ceil(timeoutMs)), reply, ErrorCode.Timeout)
    byReply.set(reply, { subject, timer, done })
    try {
      subscription ??= subscribe()
      connection.publish(subject, data, headers ? { reply, headers } : { reply })
    } catch (error) {
      settle(reply, (error as Client.NatsError).code ?? ErrorCode.Unknown)
    }
  }
  return { request, lose, close: () => subscription?.unsubscribe() }
}

function isNoResponders(message: Client.Msg): boolean {
  try {
    return message.data.length === 0 && message.headers?.code === 503
  } catch {
    // Malformed headers are not the server's, and must not be thrown into the client's reader.
    return false
  }
}
