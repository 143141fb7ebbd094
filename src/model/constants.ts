/**
 * Every pattern and limit that the protos, the manifest schemas and the code share.
 * `{{NAME}}` in a proto template is replaced by the constant of that name.
 */

/** Attributes, values, actions, registered resources, obligations and key access servers. */
export const NAME_PATTERN = "^[a-zA-Z0-9](?:[a-zA-Z0-9_-]*[a-zA-Z0-9])?$";
export const NAME_MAX_LENGTH = 253;
export const NAME_RULE = "must hold only letters, digits, - and _, and begin and end with a letter or digit";

const HOST_LABEL = "[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?";
/** Not anchored, for use inside the pattern of a URL. */
export const HOST_PATTERN = `${HOST_LABEL}(\\.${HOST_LABEL})*`;
/** A host name with at least one dot. */
export const NAMESPACE_PATTERN = `^(${HOST_LABEL}\\.)+[a-zA-Z]{2,}$`;
export const NAMESPACE_RULE = "must be a host name with a dot, such as example.com";
export const RESOURCE_MAPPING_GROUP_FQN_PATTERN = `^https://${NAMESPACE_PATTERN.slice(1, -1)}/resm/${NAME_PATTERN.slice(1)}`;

/** A key access server's address. Credentials have no place in it, since everyone may list the registry. */
export const URL_PATTERN = "^[Hh][Tt][Tt][Pp][Ss]?://[^\\s/@?#]+(?:/[^\\s?#]*)?$";
export const URL_MAX_LENGTH = 2048;
export const URL_RULE = "must be a valid URI: http:// or https://, with no user, password or query";

/** Label values, selectors, terms and client ids. */
export const TEXT_MAX_LENGTH = 4096;

export const PAGE_SIZE_DEFAULT = 1000;
export const PAGE_SIZE_MAX = 2500;
/** FQNs in one look-up, and subject mappings made together with their value. */
export const BATCH_MAX_ITEMS = 250;
/** Terms of a resource mapping. */
export const TERMS_MAX_ITEMS = 1000;
/** Values made together with their attribute, obligation or registered resource. */
export const VALUES_MAX_ITEMS = 100_000;
/** Actions, triggers, bindings, labels or entities in one call. */
export const LIST_MAX_ITEMS = 10_000;

/** The public key that is cached with a key access server, and its id. */
export const PEM_MAX_LENGTH = 8192;
export const KID_MAX_LENGTH = 32;

export const OWNER_PATTERN = "^[\\w.@:/-]{1,253}$";
export const OWNER_RULE = "must be up to 253 letters, digits or . _ - @ : /";
