export interface SourceErrors {}
