export { type ElectrumOptions, type ElectrumSocket, ElectrumSource } from '@satchel/sources/electrum';
