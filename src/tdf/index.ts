export type { Chunks } from "./chunker.ts";
export { TdfError, tampered } from "./errors.ts";
export type { KeyAccess, Manifest } from "./manifest.ts";
export { parsePolicy, writePolicy } from "./policy.ts";
export { type AssertionTrust, readTdf, type UnlockedTdf } from "./read.ts";
export { type Recipient, type Shares, type SplitPlan, splitsOf } from "./splits.ts";
export { writeTdf } from "./write.ts";
