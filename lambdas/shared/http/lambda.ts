// The adapter for Lambda behind API Gateway's HTTP API, with payload format 2.0.
import { writeSync } from 'node:fs';
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { byteStringOf, textOfByteString, wellFormed } from '../base/bytes.ts';
import { UrlwireError } from '../base/errors.ts';
import { type Header, headerValues, joinHeaders } from '../base/headers.ts';
import { limits } from '../base/limits.ts';
import type { HttpResponse } from '../base/message.ts';
import { escapeNonAscii } from '../base/percent.ts';
import { sameSecret } from '../secrets/compare.ts';
import { secretsManagerSource } from '../secrets/secrets-manager.ts';
import { handle } from './handle.ts';
import { defaultSettings, ORIGIN_LOCK_HEADER, type Settings, variables } from './settings.ts';
import type { Endpoint, HttpRequest, ServiceContext } from './types.ts';

type LambdaHandler = (event: APIGatewayProxyEventV2) => Promise<APIGatewayProxyStructuredResultV2>;

export function fromGatewayEvent(event: APIGatewayProxyEventV2): HttpRequest {
  const headers = Object.fromEntries(
    Object.entries(event.headers).map(([key, value = '']) => [key, byteStringOf(value)]),
  );
  const { rawPath, rawQueryString } = event;
  return {
    method: event.requestContext.http.method,
    origin: `https://${headers.host ?? event.requestContext.domainName}`,
    path: rawPath,
    query: escapeNonAscii(rawQueryString),
    urlLength: rawPath.length + (rawQueryString ? 1 + rawQueryString.length : 0),
    headers,
    body: Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8'),
  };
}

function toGatewayResult(response: HttpResponse, method: string): APIGatewayProxyStructuredResultV2 {
  const asText = response.headers.map(([name, value]): Header => [name, wellFormed(textOfByteString(value))]);
  const headers = joinHeaders(asText);
  delete headers['set-cookie'];
  // The gateway counts the body itself, when there is one to count.
  if (method !== 'HEAD') delete headers['content-length'];
  const { buffer, byteOffset, length } = response.body;
  // Only our own JSON about a kept call is this large. That JSON holds base64 already, and would not fit in it a second time.
  const isBase64Encoded = length <= limits.body || headers['content-type'] !== 'application/json';
  return {
    statusCode: response.status,
    headers,
    cookies: headerValues(asText, 'set-cookie'),
    // Text too: JSON escapes can make it six times longer and overrun Lambda's limit, where base64 adds a third.
    body: Buffer.from(buffer, byteOffset, length).toString(isBase64Encoded ? 'base64' : 'utf8'),
    isBase64Encoded,
  };
}

/** Straight to the descriptor: Lambda's `console.log` wraps the line, and `process.stdout` is slow to load. */
export function logLine(entry: object): void {
  const line = `${JSON.stringify(entry)}\n`;
  try {
    writeSync(1, line);
  } catch {
    process.stdout.write(line);
  }
}

function withOriginLock(endpoint: Endpoint, lock: string): Endpoint {
  return (context) => {
    if (sameSecret(context.request.headers[ORIGIN_LOCK_HEADER] ?? '', lock)) return endpoint(context);
    throw new UrlwireError('origin-locked', 'This service answers only through its CloudFront URL. Use that one.');
  };
}

export const lambdaSettings = (): Settings => ({
  ...defaultSettings,
  ...JSON.parse(process.env[variables.settings] ?? '{}'),
});

export function lambdaHandler(createEndpoint: (settings: Settings) => Endpoint): LambdaHandler {
  const settings = lambdaSettings();
  const service: ServiceContext = {
    settings,
    secrets: secretsManagerSource(process.env[variables.secretArn]),
    log: logLine,
  };
  const lock = process.env[variables.originLock];
  const endpoint = lock === undefined ? createEndpoint(settings) : withOriginLock(createEndpoint(settings), lock);
  return async (event) => {
    const request = fromGatewayEvent(event);
    return toGatewayResult(await handle(request, service, endpoint), request.method);
  };
}
