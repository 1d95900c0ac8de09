export { libsecp256k1 } from '@satchel/primitives/libsecp256k1';
