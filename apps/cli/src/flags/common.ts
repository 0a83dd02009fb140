import * as Argument from "effect/cli/Argument"
import * as Flag from "effect/cli/Flag"

/** A flag that is undefined when left out. */
export function optional<A>(flag: Flag.Flag<A>, description: string, metavar?: string): Flag.Flag<A | undefined> {
  const described = Flag.withDescription(metavar === undefined ? flag : Flag.withMetavar(flag, metavar), description)
  return Flag.withDefault(described, undefined)
}

/** A flag that is false when left out. */
export const toggle = (name: string, description: string): Flag.Flag<boolean> =>
  Flag.Boolean(name).pipe(Flag.withoutNegation, Flag.withDescription(description), Flag.withDefault(false))

export const wholeNumber = (name: string, least: number, most: number): Flag.Flag<number> =>
  Flag.filter(
    Flag.Int(name),
    (value) => value >= least && value <= most,
    () => `a whole number from ${least} to ${most}`,
  )

export const jsonFlag: Flag.Flag<boolean> = toggle("json", "Print one JSON object")

export const outputFlag = (metavar: string, description: string): Flag.Flag<string> =>
  Flag.String("output").pipe(Flag.withAlias("o"), Flag.withMetavar(metavar), Flag.withDescription(description))

export const operand = (name: string, description: string): Argument.Argument<string> =>
  Argument.withDescription(Argument.String(name), description)

export const indexOperand: Argument.Argument<string> = operand("INDEX", "An index file or a directory of shards")
