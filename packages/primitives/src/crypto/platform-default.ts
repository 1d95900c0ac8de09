export { sha256 as platformSha256 } from '@noble/hashes/sha2.js';
