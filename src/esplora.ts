export { type EsploraOptions, EsploraSource } from '@satchel/sources/esplora';
