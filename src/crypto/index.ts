export { seal, unseal } from "./aes.ts";
export { bindingMatches, makeBinding } from "./binding.ts";
export { generateKeyPair, importPrivateKey, importPublicKey, normalPrivatePem, publicJwk } from "./keys.ts";
export { generateSessionKey, openSession, type SessionKey, type SessionWrapper } from "./session.ts";
export { ephemeralPointOf, finishEcUnwrap } from "./suites/ec.ts";
export {
  algorithms,
  dataKeyBytes,
  KeyFormatError,
  type PrivateKey,
  type PublicKey,
  type WrappedKey,
  wrapTypes,
} from "./types.ts";
