export { SatchelError, Transaction } from '@satchel/primitives';
