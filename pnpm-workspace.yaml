packages:
  - packages/*
  - apps/*
  - bench
  - test
catalog:
  "@effect/platform-node": 4.2.1
  effect: 4.2.1
  msgpackr: 2.1.4
  nats: 2.29.3
onlyBuiltDependencies:
  - node
ignoredBuiltDependencies:
  - esbuild
  - msgpackr-extract
