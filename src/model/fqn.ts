import { NAME_PATTERN, NAMESPACE_PATTERN } from "./constants.ts";

const SCHEME = "https://";
const unanchored = (pattern: string): string => pattern.slice(1, -1);
/** For use inside a longer pattern. */
export const HOST = unanchored(NAMESPACE_PATTERN);
export const NAME = unanchored(NAME_PATTERN);

/** Above the longest FQN that valid names can form; longer text is refused before any pattern runs. */
export const FQN_MAX_LENGTH = 1024;

const shapes = {
  PolicyNamespace: new RegExp(`^${SCHEME}${HOST}$`),
  Attribute: new RegExp(`^${SCHEME}${HOST}/attr/${NAME}$`),
  AttributeValue: new RegExp(`^${SCHEME}${HOST}/attr/${NAME}/value/${NAME}$`),
  RegisteredResourceValue: new RegExp(`^${SCHEME}(?:${HOST}/)?reg_res/${NAME}/value/${NAME}$`),
  ObligationValue: new RegExp(`^${SCHEME}${HOST}/obl/${NAME}/value/${NAME}$`),
};
export type FqnKind = keyof typeof shapes;

/** The stored form of an FQN: lower case, with the scheme. */
export function canonicalFqn(text: string): string {
  const lower = text.toLowerCase();
  return lower.startsWith(SCHEME) ? lower : SCHEME + lower;
}

/** Whether a canonical FQN has the shape of that kind's. */
export const isFqnOf = (kind: FqnKind, fqn: string): boolean => fqn.length <= FQN_MAX_LENGTH && shapes[kind].test(fqn);

export const withoutScheme = (key: string): string => (key.startsWith(SCHEME) ? key.slice(SCHEME.length) : key);

export const attributeFqn = (namespace: string, name: string): string => `${namespace}/attr/${name}`;
export const valueFqn = (parent: string, value: string): string => `${parent}/value/${value}`;
export const obligationFqn = (namespace: string, name: string): string => `${namespace}/obl/${name}`;
export const resourceGroupFqn = (namespace: string, name: string): string => `${namespace}/resm/${name}`;
export const resourceFqn = (namespace: string | undefined, name: string): string =>
  namespace === undefined ? `${SCHEME}reg_res/${name}` : `${namespace}/reg_res/${name}`;

/** The identity of an object that has no FQN: its name, within its namespace if it has one. */
export const scopedName = (namespace: string | undefined, name: string): string =>
  namespace === undefined ? name : `${withoutScheme(namespace)}/${name}`;

/** The last part of an FQN or scoped name. */
export const lastName = (key: string): string => key.slice(key.lastIndexOf("/") + 1);

/** The attribute, obligation or registered resource that a value's FQN lies under. */
export const parentFqn = (fqn: string): string => fqn.slice(0, fqn.lastIndexOf("/", fqn.lastIndexOf("/") - 1));

/** The FQN of the namespace that an FQN or scoped name lies in. */
export function namespaceOf(key: string): string | undefined {
  const [host = "", child] = withoutScheme(key).split("/", 2);
  const hasHost = child !== undefined || key.startsWith(SCHEME);
  return hasHost && host.includes(".") ? SCHEME + host : undefined;
}

/** What a key's `protects` entry names. */
export const protectedKindOf = (fqn: string): "PolicyNamespace" | "Attribute" | "AttributeValue" | undefined =>
  (["AttributeValue", "Attribute", "PolicyNamespace"] as const).find((kind) => isFqnOf(kind, fqn));
