// Certificates and requests, with the field names and numbering of Go's crypto/x509, which is what OPA returns.

import type { AlgorithmIdentifier, Extension, GeneralName, Name, SubjectPublicKeyInfo } from "@peculiar/asn1-x509";
import { lazy } from "../../lazy.ts";
import { charge } from "../../limits.ts";
import { keyOperation, nodeCrypto } from "../crypto.ts";
import { describeKey, unsigned } from "./keys.ts";

const asn1 = lazy<typeof import("@peculiar/asn1-schema")>("@peculiar/asn1-schema");
const x509 = lazy<typeof import("@peculiar/asn1-x509")>("@peculiar/asn1-x509");
const pkcs10 = lazy<typeof import("@peculiar/asn1-csr")>("@peculiar/asn1-csr");

type Fields = Readonly<Record<string, unknown>>;

// Only the fields that chain verification reads are spelt out.
type SignedFields = Fields & { readonly SignatureAlgorithm: number; readonly Extensions: { Id: number[] }[] | null };
type ExtensionFields = Fields & {
  readonly IsCA: boolean;
  readonly MaxPathLen: number;
  readonly ExtKeyUsage: number[] | null;
};
export type CertificateFields = SignedFields & ExtensionFields & Readonly<Record<"NotBefore" | "NotAfter", string>>;

const STEPS_PER_BYTE = 20;
const EXTENSION_REQUEST = "1.2.840.113549.1.9.14";

const SIGNATURE_ALGORITHMS: Readonly<Record<string, number>> = {
  "1.2.840.113549.1.1.4": 2,
  "1.2.840.113549.1.1.5": 3,
  "1.2.840.113549.1.1.11": 4,
  "1.2.840.113549.1.1.12": 5,
  "1.2.840.113549.1.1.13": 6,
  "1.2.840.10045.4.1": 9,
  "1.2.840.10045.4.3.2": 10,
  "1.2.840.10045.4.3.3": 11,
  "1.2.840.10045.4.3.4": 12,
  "1.3.101.112": 16,
};
const KEY_ALGORITHMS: Readonly<Record<string, number>> = { rsa: 1, dsa: 2, ec: 3, ed25519: 4 };

/** In the order of Go's numbering: any, server, client, code, mail, three of IPsec, time stamps and OCSP. */
const EXTENDED_USAGES = ["2.5.29.37.0", ...[1, 2, 3, 4, 5, 6, 7, 8, 9].map((last) => `1.3.6.1.5.5.7.3.${last}`)];

/** Key usage, alternative names, basic constraints, distribution points, policies and extended usage. */
const HANDLED_EXTENSIONS = [15, 17, 19, 31, 32, 37].map((last) => `2.5.29.${last}`);

const base64 = (bytes: ArrayBuffer | undefined): string | null =>
  bytes ? Buffer.from(bytes).toString("base64") : null;
const encoded = (value: unknown): string | null => base64(asn1().AsnConvert.serialize(value));
const arcs = (oid: string): number[] => oid.split(".").map(Number);
const orNull = <Item>(items: readonly Item[] | undefined): Item[] | null => (items?.length ? Array.from(items) : null);

function namesOf(
  names: readonly GeneralName[],
  kind: "dNSName" | "rfc822Name" | "iPAddress" | "uniformResourceIdentifier",
): string[] | null {
  return orNull(Array.from(names).flatMap((name) => name[kind] ?? []));
}

function describeName(name: Name): Fields {
  const attributes = Array.from(name).flatMap((set) => Array.from(set));
  const values = (last: number): string[] =>
    attributes.filter(({ type }) => type === `2.5.4.${last}`).map(({ value }) => value.toString());
  return {
    CommonName: values(3).at(-1) ?? "",
    SerialNumber: values(5).at(-1) ?? "",
    Country: orNull(values(6)),
    Locality: orNull(values(7)),
    Province: orNull(values(8)),
    StreetAddress: orNull(values(9)),
    Organization: orNull(values(10)),
    OrganizationalUnit: orNull(values(11)),
    PostalCode: orNull(values(17)),
    Names: orNull(attributes.map(({ type, value }) => ({ Type: arcs(type), Value: value.toString() }))),
    ExtraNames: null,
  };
}

function extension<Type>(extensions: readonly Extension[], oid: string, type: new () => Type): Type | undefined {
  const found = extensions.find(({ extnID }) => extnID === oid);
  return found && asn1().AsnConvert.parse(found.extnValue, type);
}

interface Signed {
  readonly subject: Name;
  readonly keyInfo: SubjectPublicKeyInfo;
  readonly extensions: readonly Extension[];
  readonly algorithm: AlgorithmIdentifier;
  readonly signature: ArrayBuffer;
}

/** The fields that certificates and requests share. */
function describeSigned(der: Buffer, { subject, keyInfo, extensions, algorithm, signature }: Signed): SignedFields {
  const spki = Buffer.from(asn1().AsnConvert.serialize(keyInfo));
  const key = nodeCrypto().createPublicKey({ key: spki, format: "der", type: "spki" });
  const names = extension(extensions, x509().id_ce_subjectAltName, x509().SubjectAlternativeName) ?? [];
  const listed = extensions.map(({ extnID, critical, extnValue }) => ({
    Id: arcs(extnID),
    Critical: critical,
    Value: base64(extnValue.buffer),
  }));
  return {
    Raw: der.toString("base64"),
    RawSubject: encoded(subject),
    RawSubjectPublicKeyInfo: spki.toString("base64"),
    Subject: describeName(subject),
    Signature: base64(signature),
    SignatureAlgorithm: SIGNATURE_ALGORITHMS[algorithm.algorithm] ?? 0,
    PublicKeyAlgorithm: KEY_ALGORITHMS[key.asymmetricKeyType ?? ""] ?? 0,
    PublicKey: key.asymmetricKeyType === "dsa" ? null : describeKey(key),
    Extensions: orNull(listed),
    ExtraExtensions: null,
    DNSNames: namesOf(names, "dNSName"),
    EmailAddresses: namesOf(names, "rfc822Name"),
    IPAddresses: namesOf(names, "iPAddress"),
    URIStrings: namesOf(names, "uniformResourceIdentifier"),
  };
}

function describeExtensions(extensions: readonly Extension[]): ExtensionFields {
  const types = x509();
  const constraints = extension(extensions, types.id_ce_basicConstraints, types.BasicConstraints);
  const usages = Array.from(extension(extensions, types.id_ce_extKeyUsage, types.ExtendedKeyUsage) ?? []);
  const access = Array.from(
    extension(extensions, types.id_pe_authorityInfoAccess, types.AuthorityInfoAccessSyntax) ?? [],
  );
  const points = Array.from(
    extension(extensions, types.id_ce_cRLDistributionPoints, types.CRLDistributionPoints) ?? [],
  );
  const policies = Array.from(extension(extensions, types.id_ce_certificatePolicies, types.CertificatePolicies) ?? []);
  const authority = extension(extensions, types.id_ce_authorityKeyIdentifier, types.AuthorityKeyIdentifier);
  const uris = (names: readonly GeneralName[]): string[] | null => namesOf(names, "uniformResourceIdentifier");
  const locations = (method: string): string[] | null =>
    uris(access.filter(({ accessMethod }) => accessMethod === method).map(({ accessLocation }) => accessLocation));
  const unhandled = extensions.filter(({ critical, extnID }) => critical && !HANDLED_EXTENSIONS.includes(extnID));
  return {
    KeyUsage: extension(extensions, types.id_ce_keyUsage, types.KeyUsage)?.toNumber() ?? 0,
    ExtKeyUsage: orNull(usages.map((oid) => EXTENDED_USAGES.indexOf(oid)).filter((usage) => usage >= 0)),
    UnknownExtKeyUsage: orNull(usages.filter((oid) => !EXTENDED_USAGES.includes(oid)).map(arcs)),
    BasicConstraintsValid: constraints !== undefined,
    IsCA: constraints?.cA ?? false,
    MaxPathLen: constraints ? (constraints.pathLenConstraint ?? -1) : 0,
    MaxPathLenZero: constraints?.pathLenConstraint === 0,
    SubjectKeyId: base64(extension(extensions, types.id_ce_subjectKeyIdentifier, types.SubjectKeyIdentifier)?.buffer),
    AuthorityKeyId: base64(authority?.keyIdentifier?.buffer),
    OCSPServer: locations(types.id_ad_ocsp),
    IssuingCertificateURL: locations(types.id_ad_caIssuers),
    CRLDistributionPoints: uris(
      points.flatMap(({ distributionPoint }) => Array.from(distributionPoint?.fullName ?? [])),
    ),
    PolicyIdentifiers: orNull(policies.map(({ policyIdentifier }) => arcs(policyIdentifier))),
    UnhandledCriticalExtensions: orNull(unhandled.map(({ extnID }) => arcs(extnID))),
  };
}

export function describeCertificate(der: Buffer): CertificateFields {
  charge(STEPS_PER_BYTE * der.length);
  return keyOperation("read the certificate", () => {
    const {
      tbsCertificate: body,
      signatureAlgorithm,
      signatureValue,
    } = asn1().AsnConvert.parse(der, x509().Certificate);
    const extensions = Array.from(body.extensions ?? []);
    const signed = { subject: body.subject, keyInfo: body.subjectPublicKeyInfo, extensions };
    const timestamp = (date: Date): string => date.toISOString().replace(".000", "");
    return {
      ...describeSigned(der, { ...signed, algorithm: signatureAlgorithm, signature: signatureValue }),
      ...describeExtensions(extensions),
      RawTBSCertificate: encoded(body),
      RawIssuer: encoded(body.issuer),
      Version: body.version + 1,
      SerialNumber: unsigned(Buffer.from(body.serialNumber)),
      Issuer: describeName(body.issuer),
      NotBefore: timestamp(body.validity.notBefore.getTime()),
      NotAfter: timestamp(body.validity.notAfter.getTime()),
    };
  });
}

export function describeRequest(der: Buffer): Fields {
  charge(STEPS_PER_BYTE * der.length);
  return keyOperation("read the certificate request", () => {
    const request = asn1().AsnConvert.parse(der, pkcs10().CertificationRequest);
    const { certificationRequestInfo: body, signatureAlgorithm: algorithm, signature } = request;
    const [asked] = Array.from(body.attributes).find(({ type }) => type === EXTENSION_REQUEST)?.values ?? [];
    const extensions = asked ? Array.from(asn1().AsnConvert.parse(asked, x509().Extensions)) : [];
    return {
      ...describeSigned(der, { subject: body.subject, keyInfo: body.subjectPKInfo, extensions, algorithm, signature }),
      RawTBSCertificateRequest: encoded(body),
      Version: body.version,
    };
  });
}
