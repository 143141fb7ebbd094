import type { X509Certificate } from "node:crypto";
import { keyOperation, nodeCrypto } from "../crypto.ts";
import { ipVersion } from "../networks.ts";
import { type CertificateFields, describeCertificate } from "./certificates.ts";

interface Requirements {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly host: string | undefined;
  /** Extended key usages, by Go's numbering, of which the chain must allow one. */
  readonly usages: readonly number[];
}

interface Link {
  readonly fields: CertificateFields;
  readonly certificate: X509Certificate;
}

const ANY_USAGE = 0;
const NAME_CONSTRAINTS = "2.5.29.30";
/** MD5 and SHA-1 with RSA, and SHA-1 with ECDSA. */
const BROKEN_SIGNATURES = [2, 3, 9];

/** We do not evaluate name constraints, so a certificate that has any is not trusted. */
function isUsable({ fields }: Link, time: number): boolean {
  const isCurrent = Date.parse(fields.NotBefore) <= time && time <= Date.parse(fields.NotAfter);
  const isConstrained = fields.Extensions?.some(({ Id }) => Id.join(".") === NAME_CONSTRAINTS);
  return isCurrent && !isConstrained && !fields.UnhandledCriticalExtensions;
}

function hasIssued({ fields, certificate }: Link, chain: readonly Link[]): boolean {
  const child = chain.at(-1) as Link;
  if (!fields.IsCA || (fields.MaxPathLen >= 0 && chain.length - 1 > fields.MaxPathLen)) return false;
  if (BROKEN_SIGNATURES.includes(child.fields.SignatureAlgorithm)) return false;
  return keyOperation(
    "check the signature",
    () => child.certificate.checkIssued(certificate) && child.certificate.verify(certificate.publicKey),
  );
}

function allows({ fields: { ExtKeyUsage: listed, UnknownExtKeyUsage: unknown } }: Link, usage: number): boolean {
  return usage === ANY_USAGE || (!listed && !unknown) || !!listed?.some((item) => item === usage || item === ANY_USAGE);
}

/** The first certificate is the root, and the last is the leaf. Gives a chain from the leaf up, if one is valid. */
export function verifyChain(
  ders: readonly Buffer[],
  { time, host, usages }: Requirements,
): CertificateFields[] | undefined {
  const links = ders.map((der) => ({
    fields: describeCertificate(der),
    certificate: keyOperation("read the certificate", () => new (nodeCrypto().X509Certificate)(der)),
  }));
  const [root, leaf] = [links[0], links.at(-1)];
  if (!leaf || root === leaf || !isUsable(leaf, time)) return undefined;
  const matchesHost = (name: string): string | undefined =>
    ipVersion(name)
      ? leaf.certificate.checkIP(name)
      : leaf.certificate.checkHost(name, { subject: "never", partialWildcards: false });
  if (host && !keyOperation("check the name", () => matchesHost(host))) return undefined;

  const extend = (chain: readonly Link[]): readonly Link[] | undefined => {
    if (!usages.some((usage) => chain.every((link) => allows(link, usage)))) return undefined;
    if (chain.at(-1) === root) return chain;
    for (const issuer of links) {
      const fits = !chain.includes(issuer) && isUsable(issuer, time) && hasIssued(issuer, chain);
      const complete = fits ? extend([...chain, issuer]) : undefined;
      if (complete) return complete;
    }
    return undefined;
  };
  return extend([leaf])?.map(({ fields }) => fields);
}
