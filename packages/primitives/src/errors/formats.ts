export interface FormatErrors {}
