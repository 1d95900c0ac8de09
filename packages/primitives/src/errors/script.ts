export interface ScriptErrors {}
