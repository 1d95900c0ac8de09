export interface MiniscriptErrors {}
