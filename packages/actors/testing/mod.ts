export type { TestCertificates } from "./certificates.ts"
export { MPIRUN_NATS_URL, type MpirunOptions, type MpirunResult, mpirunAvailable, runWithMpirun } from "./mpirun.ts"
export { type Crash, type SimulatedCluster, type SimulationOptions, simulatedCluster } from "./simulated-cluster.ts"
export { startTestServer, type TestServer, type TestServerOptions, useTestServerBinary } from "./test-server.ts"
