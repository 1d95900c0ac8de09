export { type EsploraOptions, EsploraSource } from './esplora-source.ts';
