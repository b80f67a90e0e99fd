// Fixes that follow from what came back, whichever check asked.
import { systemCode } from '../../lambdas/shared/base/errors.ts';
import type { ProbeAnswer } from './probe.ts';

const BY_ERROR = new Map([
  ['origin-locked', 'Give the CloudFront URL. If this is it, wait until the distribution has deployed.'],
  ['secret-unavailable', "Let the service read its secret. The cause in the service's log names the failure."],
  ['store-unavailable', "Let the service reach its table or data folder. The cause in the service's log says why."],
  ['not-found', 'Upgrade the service, and have any reverse proxy take the path prefix off.'],
  ['internal', "This is a bug in urlwire. Report it with the service's log line."],
]);

const FRONT_FAILED = "What stands in front could not get the service's answer. Read its access log.";

/** For answers that something in front of the service gave in its place. */
const BY_STATUS = new Map([
  [401, 'Something in front of the service asks for a login. Senders cannot give one, so turn it off.'],
  [403, 'A firewall or web ACL refused the request, or the service is paused. Its log names the rule.'],
  [413, 'Let the reverse proxy take bodies over 4 MiB (in nginx, client_max_body_size 5m).'],
  [414, 'Let the reverse proxy take URLs of 8 KiB (in nginx, large_client_header_buffers 4 16k).'],
  [429, 'The gateway is throttling. Run this at a quieter time, or raise the throttle, or unset paused.'],
  ...[500, 502, 503, 504].map((status) => [status, FRONT_FAILED] as const),
]);

export function fixForAnswer({ status, headers }: ProbeAnswer): string | undefined {
  const error = headers['urlwire-error'];
  if (error !== undefined) return BY_ERROR.get(String(error));
  if (headers.location !== undefined) return 'Something in front redirects. Give the URL that it redirects to.';
  return BY_STATUS.get(status);
}

const BY_CODE: readonly (readonly [RegExp, string])[] = [
  [/^ECONNREFUSED$/, 'Start the service with "urlwire serve", or check the port.'],
  [/^(?:ENOTFOUND|EAI_AGAIN)$/, "Check the host's name. A new DNS record can take some minutes to appear."],
  [/CERT|SELF_SIGNED|VERIFY/, 'Give the service a certificate for this name, or trust yours with NODE_EXTRA_CA_CERTS.'],
  [/^(?:EPROTO|ERR_SSL_)/, 'This port does not speak TLS. Try http://.'],
  [/^(?:ABORT_ERR|ETIMEDOUT|E\w+UNREACH)$/, 'No answer came. Check the network and any firewall on the way.'],
];

export const fixForFailure = (error: unknown): string | undefined =>
  BY_CODE.find(([codes]) => codes.test(systemCode(error) ?? ''))?.[1];
