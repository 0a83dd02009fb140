export { type Agreement, Exchange, type Peers, type Traffic } from "./exchange.ts"
export { ExchangeError, type ExchangeErrorReason } from "./exchange-error.ts"
