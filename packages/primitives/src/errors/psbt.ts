export interface PsbtErrors {}
