import type { Target } from '../transport/socket.ts';

const IPV4 = /^(\d+)\.(\d+)\.\d+\.\d+$/;

/** Reads `host`, `host:port`, `[IPv6]:port` or a bare IPv6 address. */
export function parseTarget(text: string, defaultPort: number): Target | undefined {
  if (text.length > 300) return undefined;
  const isBareIpv6 = text.indexOf(':') !== text.lastIndexOf(':') && !text.startsWith('[');
  const form = /^(?:\[([\da-f.]*:[\da-f.]*:[\da-f:.]*)\]|([\w.-]+))(?::(\d{1,5}))?$/;
  const [, ipv6, name, digits] = form.exec((isBareIpv6 ? `[${text}]` : text).toLowerCase()) ?? [];
  const host = ipv6 ?? name;
  const port = digits === undefined ? defaultPort : Number(digits);
  return host !== undefined && port > 0 && port <= 65_535 ? { host, port } : undefined;
}

export function formatTarget({ host, port }: Target): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Whether an IP address is out on the internet. Strangers must not steer connections into the caller's own network. */
export function isPublicHost(host: string): boolean {
  const octets = IPV4.exec(host);
  // 2000::/3, less 6to4 and Teredo, which can wrap a private IPv4 address.
  if (!octets) return /^[23][\da-f]{3}:/.test(host) && !/^(2002:|2001:0?:)/.test(host);
  const [a, b] = [Number(octets[1]), Number(octets[2])];
  const within = (first: number, from: number, to: number): boolean => a === first && b >= from && b <= to;
  const isPrivate = a === 10 || within(172, 16, 31) || within(192, 168, 168) || within(100, 64, 127);
  return !(isPrivate || a === 0 || a === 127 || a >= 224 || within(169, 254, 254) || within(198, 18, 19));
}

/** Addresses that one operator gets easily share a group: an IPv4 /16 or an IPv6 /32. */
export function groupOf(host: string): string {
  if (IPV4.test(host)) return host.split('.', 2).join('.');
  return host.split(':', 2).join(':');
}
