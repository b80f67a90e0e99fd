import { lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { quote, UrlwireError } from '../base/errors.ts';
import { bareHost, classifyAddress, isAddress } from './address-class.ts';
import { type HostList, portOf } from './host-list.ts';

export type Resolver = (hostname: string) => Promise<readonly string[]>;

export const systemResolver: Resolver = (hostname) =>
  new Promise((resolve, reject) => {
    lookup(hostname, { all: true }, (error, found) =>
      error ? reject(error) : resolve(found.map(({ address }) => address)),
    );
  });

function notPublic(url: URL, addresses: readonly string[]): UrlwireError {
  const fix = addresses.some((address) => classifyAddress(address) === 'private')
    ? 'On a local server, the operator can add that host and port to --allow-private.'
    : 'No setting allows a link-local address.';
  const target = quote(`${url.hostname}:${portOf(url)}`);
  return new UrlwireError('address-not-public', `The target ${target} is not at a public address. ${fix}`);
}

/** Lambda has no IPv6 route. */
const ipv4First = (addresses: readonly string[]) =>
  addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 })).sort((a, b) => a.family - b.family);

/**
 * The look-up for a connection to the URL. The socket dials exactly what it returns, so a name cannot resolve
 * differently after the check. Sockets skip the look-up when the host is an address, so that is checked at once.
 */
export function guardedLookup(url: URL, allowPrivate: HostList, resolve: Resolver): LookupFunction {
  function checkAddresses(addresses: readonly string[]): string[] {
    const permitted = addresses.filter((address) => {
      const kind = classifyAddress(address);
      return kind === 'public' || (kind === 'private' && allowPrivate(url));
    });
    if (permitted.length === 0) throw notPublic(url, addresses);
    return permitted;
  }

  if (isAddress(url)) checkAddresses([bareHost(url)]);
  return (hostname, _options, done) => {
    resolve(hostname)
      .then(checkAddresses)
      .then(
        (permitted) => done(null, ipv4First(permitted)),
        (error) => done(error, []),
      );
  };
}
