export interface DescriptorErrors {}
