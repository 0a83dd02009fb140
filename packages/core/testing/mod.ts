export { allDistances, definedLabels, type Rows, storedLabels } from "./definition.ts"
export { gridGraph, randomGraph, shuffled, type TestGraph, toDimacs } from "./graphs.ts"
