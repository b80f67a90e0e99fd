import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { systemCode, UrlwireError } from '../lambdas/shared/base/errors.ts';
import { headerLines } from '../lambdas/shared/base/headers.ts';
import { limits } from '../lambdas/shared/base/limits.ts';
import { finalizeResponse, urlTooLong } from '../lambdas/shared/http/handle.ts';
import { errorResponse } from '../lambdas/shared/http/text.ts';
import type { ServiceContext } from '../lambdas/shared/http/types.ts';

/** Closing on unread input resets the connection, and the caller would lose the answer. */
const LINGER_MS = 1000;

function hasWholeRequestLine(error: Error): boolean {
  const packet = 'rawPacket' in error && Buffer.isBuffer(error.rawPacket) ? error.rawPacket : Buffer.alloc(0);
  return /^[A-Z-]+ \S+ HTTP\//.test(packet.toString('latin1', 0, limits.url + 'OPTIONS  HTTP/'.length));
}

function errorFor(error: Error): UrlwireError | undefined {
  const code = systemCode(error) ?? '';
  if (code === 'HPE_HEADER_OVERFLOW') {
    if (!hasWholeRequestLine(error)) return urlTooLong();
    return new UrlwireError('request-headers-too-large', "The request's headers are too large. Send fewer.");
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return new UrlwireError('request-timeout', 'The request took too long to arrive.');
  if (!code.startsWith('HPE_') || code === 'HPE_INVALID_EOF_STATE') return undefined;
  return new UrlwireError('bad-request', `The request is not valid HTTP (${code}). Percent-encode its URL fully.`);
}

/** Answers a request that Node's parser rejected, in the form of the service's other errors and with CORS headers. */
export function answerClientError(error: Error, socket: Duplex, service: ServiceContext): void {
  if (socket.writableEnded) return;
  const refusal = socket.writable ? errorFor(error) : undefined;
  if (!refusal) return void socket.destroy();
  const { status, headers, body } = finalizeResponse(errorResponse(refusal, ['Connection', 'close']), 'GET');
  service.log({ method: '-', route: '(none)', status, durationMs: 0, error: refusal.code });
  socket.write(
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headerLines(headers).replaceAll('\n', '\r\n')}\r\n\r\n`,
  );
  socket.end(body);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
