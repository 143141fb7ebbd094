// Go's `fmt.Sprintf`, for the operands that OPA passes to it: integers, floats, and everything else as text.

import { charge, chargeText, checkSize } from "../limits.ts";
import { toBytes } from "../values/bytes.ts";
import { displayValue, quote } from "../values/format.ts";
import { Decimal, isInteger, isNumber, toBigInt, toDouble } from "../values/number.ts";
import { countCharacters, joinText } from "../values/text.ts";
import type { Value } from "../values/value.ts";

type Operand = bigint | number | string;

interface Directive {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly verb: string;
}

const DIRECTIVE = /%([-+# 0]*)(?:\[(\d+)\])?(\*|\d+)?(?:\.(\*|\d*))?(?:\[(\d+)\])?(.?)/gsu;
const RADIX: Readonly<Record<string, number>> = { v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };
const RADIX_PREFIX: Readonly<Record<string, string>> = { b: "0b", o: "0", O: "0o", x: "0x", X: "0X" };
const MAX_FLOAT_PRECISION = 99;

function toOperand(value: Value): Operand {
  if (!isNumber(value)) return displayValue(value);
  if (value instanceof Decimal && !Number.isFinite(toDouble(value))) return `${value.coefficient}e${value.exponent}`;
  return isInteger(value) ? toBigInt(value) : toDouble(value);
}

const goType = (operand: Operand): string =>
  typeof operand === "bigint" ? "int" : typeof operand === "number" ? "float64" : "string";

function pad(text: string, { flags, width }: Directive, sign = ""): string {
  const missing = Math.max(0, width - sign.length - (width ? countCharacters(text) : 0));
  if (flags.includes("-")) return sign + text + " ".repeat(missing);
  return flags.includes("0") ? sign + "0".repeat(missing) + text : " ".repeat(missing) + sign + text;
}

function signOf(isNegative: boolean, { flags, verb }: Directive): string {
  if (isNegative) return "-";
  return flags.includes("+") && verb !== "v" ? "+" : flags.includes(" ") ? " " : "";
}

function formatInteger(value: bigint, directive: Directive): string | undefined {
  const { flags, precision, verb } = directive;
  if (verb === "c" || verb === "q") {
    const character = value >= 0n && value <= 0x10ffffn ? String.fromCodePoint(Number(value)) : "\ufffd";
    return pad(verb === "c" ? character : `'${quote(character).slice(1, -1)}'`, directive);
  }
  if (verb === "U") return pad(`U+${value.toString(16).toUpperCase().padStart(4, "0")}`, directive);
  const radix = verb === "s" && BigInt.asIntN(64, value) !== value ? 10 : RADIX[verb];
  // Unlike OPA, we cannot tell 2 from 2.0, so an integer also serves as a float.
  if (!radix) return formatFloat(Number(value), directive);
  const digits = (value < 0n ? -value : value).toString(radix).padStart(precision ?? 0, "0");
  const prefix = flags.includes("#") || verb === "O" ? (RADIX_PREFIX[verb] ?? "") : "";
  const padding = precision === undefined ? directive : { ...directive, flags: flags.replaceAll("0", "") };
  return pad(verb === "X" ? digits.toUpperCase() : digits, padding, signOf(value < 0n, directive) + prefix);
}

const exponential = (value: number, digits?: number): string =>
  value.toExponential(digits).replace(/(e[+-])(\d)$/, "$10$2");

/** `toFixed` takes an exact half upwards, where Go takes it to the even digit. */
function fixed(value: number, digits: number): string {
  if (value >= 1e21) return `${BigInt(value)}${digits ? "." : ""}${"0".repeat(digits)}`;
  const exact = value.toFixed(100).replace(/0+$/, "");
  const isHalfAboveEven = exact.length - exact.indexOf(".") === digits + 2 && /[02468]\.?5$/.test(exact);
  return isHalfAboveEven ? exact.replace(/\.?5$/, "") : value.toFixed(digits);
}

function general(value: number, precision: number | undefined): string {
  const rounded = precision === undefined ? value : Number(value.toPrecision(precision || 1));
  const exponent = Number(rounded.toExponential().split("e")[1]);
  return exponent < -4 || exponent >= (precision ?? 6) ? exponential(rounded) : String(rounded);
}

function formatFloat(value: number, directive: Directive): string | undefined {
  if (!Number.isFinite(value)) return undefined;
  const { verb } = directive;
  const precision = directive.precision === undefined ? undefined : Math.min(directive.precision, MAX_FLOAT_PRECISION);
  const size = Math.abs(value);
  let text: string;
  if (verb === "f" || verb === "F") text = fixed(size, precision ?? 6);
  else if (verb === "e" || verb === "E") text = exponential(size, precision ?? 6);
  else if (verb === "g" || verb === "G" || verb === "v") text = general(size, precision);
  else return undefined;
  return pad(verb === "E" || verb === "G" ? text.toUpperCase() : text, directive, signOf(value < 0, directive));
}

function formatString(value: string, directive: Directive): string | undefined {
  const { flags, precision, verb } = directive;
  if (precision !== undefined) charge(value.length);
  const text = precision === undefined ? value : [...value].slice(0, precision).join("");
  if (verb === "q" || (verb === "v" && flags.includes("#"))) return pad(quote(text), directive);
  if (verb === "s" || verb === "v") return pad(text, directive);
  if (verb !== "x" && verb !== "X") return undefined;
  const hex = toBytes(text).toString("hex");
  return pad(verb === "X" ? hex.toUpperCase() : hex, directive);
}

function formatOperand(operand: Operand, directive: Directive): string {
  if (directive.verb === "T") return pad(goType(operand), directive);
  let text: string | undefined;
  if (typeof operand === "string") text = formatString(operand, directive);
  else text = typeof operand === "bigint" ? formatInteger(operand, directive) : formatFloat(operand, directive);
  return text ?? `%!${directive.verb}(${goType(operand)}=${pad(String(operand), directive)})`;
}

export function sprintf(format: string, values: readonly Value[]): string {
  const operands = values.map(toOperand);
  let next = 0;
  let isReordered = false;
  let length = 0;
  const amount = (written: string | undefined): number | undefined => {
    if (written === undefined) return undefined;
    const size = Number(written === "*" ? operands[next++] : written) || 0;
    checkSize(Math.abs(size));
    return Math.abs(size);
  };
  const expand = (_: string, flags: string, ...groups: (string | undefined)[]): string => {
    const [earlyIndex, widthText, precisionText, lateIndex, verb] = groups;
    const [width = 0, precision] = [amount(widthText), amount(precisionText)];
    if (verb === "%") return "%";
    if (!verb) return "%!(NOVERB)";
    const index = lateIndex ?? earlyIndex;
    isReordered ||= index !== undefined;
    if (index !== undefined && operands[Number(index) - 1] === undefined) return `%!${verb}(BADINDEX)`;
    if (index !== undefined) next = Number(index) - 1;
    if (next >= operands.length) return `%!${verb}(MISSING)`;
    const text = formatOperand(operands[next++] as Operand, { flags, width, precision, verb });
    length += text.length;
    checkSize(length);
    chargeText(64 + text.length);
    return text;
  };
  const text = format.replace(DIRECTIVE, expand);
  if (isReordered || next >= operands.length) return text;
  const extra = operands.slice(next).map((operand) => `${goType(operand)}=${operand}`);
  return `${text}%!(EXTRA ${joinText(extra, ", ")})`;
}
