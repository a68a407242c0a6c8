/** Base64 of little-endian float32, which is the byte order of every platform with a browser. */
export function decodeFloats(base64: string): Float32Array {
  // Older browsers lack this, which is many times quicker.
  const { fromBase64 } = Uint8Array as { fromBase64?: (text: string) => Uint8Array };
  if (fromBase64) return new Float32Array(fromBase64(base64).buffer);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}
