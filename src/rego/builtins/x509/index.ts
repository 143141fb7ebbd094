import { builtinFault } from "../../errors.ts";
import { fromJson } from "../../values/json.ts";
import type { Value } from "../../values/value.ts";
import {
  type Builtins,
  bigInteger,
  builtin,
  type Environment,
  integer,
  listOf,
  options,
  string,
  tolerating,
} from "../builtin.ts";
import { keyOperation, nodeCrypto } from "../crypto.ts";
import { currentTime } from "../runtime.ts";
import { describeCertificate, describeRequest } from "./certificates.ts";
import { verifyChain } from "./chains.ts";
import { describeKey, exportJwk, firstPrivateKey, privateKeys } from "./keys.ts";
import { readBlocks, readLabelled } from "./pem.ts";

/** In the order of Go's numbering. */
const USAGE_NAMES =
  "Any ServerAuth ClientAuth CodeSigning EmailProtection IPSECEndSystem IPSECTunnel IPSECUser TimeStamping OCSPSigning"
    .split(" ")
    .map((name) => `KeyUsage${name}`);

const verifyOptions = options({
  DNSName: string,
  CurrentTime: bigInteger,
  KeyUsages: listOf(string),
  MaxConstraintComparisons: integer,
});

function parseAndVerify(text: string, chosen: ReturnType<typeof verifyOptions>, environment: Environment): Value {
  const requirements = {
    time: Number((chosen.CurrentTime ?? currentTime(environment)) / 1_000_000n),
    host: chosen.DNSName,
    usages: (chosen.KeyUsages?.length ? chosen.KeyUsages : ["KeyUsageServerAuth"]).map((name) =>
      USAGE_NAMES.indexOf(name),
    ),
  };
  const chain = tolerating(() => verifyChain(readLabelled(text, "CERTIFICATE"), requirements));
  return fromJson([chain !== undefined, chain ?? []]);
}

function parseKeyPair(certificateText: string, keyText: string): Value {
  const chain = readLabelled(certificateText, "CERTIFICATE");
  const [leaf] = chain;
  const key = firstPrivateKey(readBlocks(keyText));
  if (
    !leaf ||
    !keyOperation("read the certificate", () => new (nodeCrypto().X509Certificate)(leaf).checkPrivateKey(key))
  ) {
    throw builtinFault("the private key does not match the certificate");
  }
  const Certificate = chain.map((der) => der.toString("base64"));
  return fromJson({ Certificate, PrivateKey: describeKey(key), Leaf: describeCertificate(leaf) });
}

export const x509: Builtins = {
  "crypto.x509.parse_certificates": builtin([string], (text) =>
    fromJson(readLabelled(text, "CERTIFICATE").map(describeCertificate)),
  ),
  "crypto.x509.parse_and_verify_certificates": builtin([string], (text, environment) =>
    parseAndVerify(text, {}, environment),
  ),
  "crypto.x509.parse_and_verify_certificates_with_options": builtin([string, verifyOptions], parseAndVerify),
  "crypto.x509.parse_certificate_request": builtin([string], (text) => {
    const [der] = readLabelled(text, "CERTIFICATE REQUEST");
    if (!der) throw builtinFault("no certificate request found");
    return fromJson(describeRequest(der));
  }),
  "crypto.x509.parse_keypair": builtin([string, string], parseKeyPair),
  "crypto.x509.parse_rsa_private_key": builtin([string], (text) =>
    fromJson(exportJwk(firstPrivateKey(readBlocks(text)))),
  ),
  "crypto.parse_private_keys": builtin([string], (text) =>
    text === "" ? null : fromJson(privateKeys(tolerating(() => readBlocks(text)) ?? []).map(describeKey)),
  ),
};
