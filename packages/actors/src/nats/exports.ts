export { type ConnectOptions, connectNats, Nats } from "./nats.ts"
export { NatsError, type NatsErrorReason } from "./nats-error.ts"
export { type NatsOptions, natsEnvironment, natsOptionsFromEnvironment } from "./options.ts"
export { type PrivateServer, type PrivateServerOptions, privateServer } from "./private-server.ts"
