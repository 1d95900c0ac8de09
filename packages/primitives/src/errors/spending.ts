export interface SpendingErrors {}
