import { type AsnType, Constructed, fromBER, ObjectIdentifier, OctetString } from "asn1js";
import { CannotOpen, MAX_MAIL_BYTES } from "../limits.js";

const SIGNED_DATA = "1.2.840.113549.1.7.2";

const childrenOf = (node: AsnType | undefined): AsnType[] =>
  node instanceof Constructed ? (node.valueBlock.value as AsnType[]) : [];

/** The MIME entity inside an opaque signature (RFC 5652). The signature is not verified, and earns no trust. */
export function signedContent(bytes: Buffer): Buffer {
  const { offset, result } = fromBER(bytes, {
    parseEmbedded: false,
    maxNodes: 50_000,
    maxContentLength: MAX_MAIL_BYTES,
  });
  const [type, wrapped] = childrenOf(result);
  if (offset < 0 || !(type instanceof ObjectIdentifier)) throw new CannotOpen("It is damaged or encrypted.");
  if (type.getValue() !== SIGNED_DATA) throw new CannotOpen("It is encrypted.");
  const [, , encapsulated] = childrenOf(childrenOf(wrapped)[0]);
  const [content] = childrenOf(childrenOf(encapsulated)[1]);
  return content instanceof OctetString ? Buffer.from(content.getValue()) : Buffer.alloc(0);
}
