// Props with their defaults filled in, checked so that a mistake fails at synthesis and not minutes into a deploy.
import { type Duration, Token } from 'aws-cdk-lib';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { limits } from '../lambdas/shared/base/limits.ts';
import { defaultSettings, type Settings } from '../lambdas/shared/http/settings.ts';
import { parseHostList } from '../lambdas/shared/outbound/host-list.ts';
import type { UrlwireProps } from './props.ts';

interface Throttle {
  readonly rateLimit: number;
  readonly burstLimit: number;
}

export interface Config extends Omit<UrlwireProps, keyof Settings> {
  readonly settings: Settings;
  readonly throttle: Throttle;
  readonly outgoingThrottle: Throttle;
  readonly linkThrottle: Throttle;
  readonly logRetention: RetentionDays;
}

export const GATEWAY_SECONDS = 30;
/** The time that a function needs beyond its delay and its outgoing request. */
export const SLACK_SECONDS = 2;
/** A sealed URL may wait the longest delay first, and the function must still end before the gateway gives up. */
const MAX_TIMEOUT = GATEWAY_SECONDS - 1 - SLACK_SECONDS - limits.delaySeconds;

/** Lambda's environment holds 4 KB in all. */
const MAX_ALLOW_LIST_LENGTH = 3000;

export function refuse(name: string, value: unknown, fix: string): never {
  throw new Error(`${name} is ${JSON.stringify(value)}. ${fix}`);
}

function seconds(name: string, duration: Duration | undefined, min: number, max: number): number | undefined {
  if (duration === undefined) return undefined;
  if (typeof duration !== 'object' || duration.isUnresolved()) refuse(name, duration, 'Give a fixed Duration.');
  const value = duration.toMilliseconds({ integral: false }) / 1000;
  if (value >= min && value <= max) return value;
  return refuse(
    name,
    `${value} s`,
    `Use ${min} to ${max} seconds, so that a call ends within API Gateway's ${GATEWAY_SECONDS}.`,
  );
}

function checkCount(name: string, value: number): void {
  if (!Number.isInteger(value) || value < 1 || value > 5000) refuse(name, value, 'Use a whole number from 1 to 5000.');
}

/** The upper bounds of both are API Gateway's default quotas for an account. */
function throttle(name: string, rateLimit: number, burstLimit: number): Throttle {
  const isInRange = rateLimit > 0 && rateLimit <= 10_000;
  if (!isInRange) refuse(`${name}Rate`, rateLimit, 'Use a number above 0, up to 10000. 0 would refuse every call.');
  checkCount(`${name}Burst`, burstLimit);
  return { rateLimit, burstLimit };
}

function allowList(allow: readonly string[]): readonly string[] {
  if (!Array.isArray(allow)) refuse('allow', allow, "Give a list, such as ['api.github.com'].");
  parseHostList(
    'allow',
    allow.filter((entry) => !Token.isUnresolved(entry)),
  );
  if (JSON.stringify(allow).length <= MAX_ALLOW_LIST_LENGTH) return allow;
  return refuse(
    'allow',
    `${allow.length} hosts`,
    `Keep it under ${MAX_ALLOW_LIST_LENGTH} characters: use *.example.com, or seal URLs.`,
  );
}

function checkFormat(name: string, value: string | undefined, format: RegExp, fix: string): void {
  if (value !== undefined && !Token.isUnresolved(value) && !format.test(value)) refuse(name, value, fix);
}

function checkDomain({ domainName, certificate, hostedZone }: UrlwireProps): void {
  if (domainName === undefined) {
    if (certificate || hostedZone)
      throw new Error('certificate and hostedZone are for a custom domain. Set domainName too.');
    return;
  }
  checkFormat(
    'domainName',
    domainName,
    /^(?:[a-z\d-]+\.)+[a-z\d-]+$/,
    'Give a bare name in lower case, like wire.example.com.',
  );
  if (!certificate) refuse('domainName', domainName, 'Set certificate too: an ACM certificate for it, in us-east-1.');
  checkFormat(
    'certificate',
    certificate.certificateArn,
    /^arn:[\w-]+:acm:us-east-1:/,
    'CloudFront takes only one from us-east-1.',
  );
  const zone = hostedZone?.zoneName.replace(/\.$/, '');
  if (zone && !Token.isUnresolved(zone + domainName) && !`.${domainName}`.endsWith(`.${zone}`)) {
    refuse('hostedZone', zone, `Give the zone that holds ${domainName}.`);
  }
}

export function resolveConfig(props: UrlwireProps): Config {
  checkDomain(props);
  checkFormat('alarmEmail', props.alarmEmail, /^[^\s@,]+@[^\s@,]+\.[^\s@,]+$/, 'Give one e-mail address.');
  checkFormat(
    'webAclArn',
    props.webAclArn,
    /^arn:[\w-]+:wafv2:us-east-1:\d{12}:global\/webacl\/./,
    'Give the ARN of a web ACL made in us-east-1 with the CLOUDFRONT scope.',
  );
  if (props.reservedConcurrency !== undefined) checkCount('reservedConcurrency', props.reservedConcurrency);
  const { logRetention = RetentionDays.ONE_MONTH } = props;
  if (!(logRetention in RetentionDays))
    refuse('logRetention', logRetention, 'Use days that CloudWatch offers: 1, 7, 30, 90, 365...');
  return {
    ...props,
    logRetention,
    settings: {
      ...defaultSettings,
      allow: allowList(props.allow ?? defaultSettings.allow),
      sandbox: props.sandbox ?? defaultSettings.sandbox,
      sealedOnly: props.sealedOnly ?? defaultSettings.sealedOnly,
      links: props.links ?? defaultSettings.links,
      timeout: seconds('timeout', props.timeout, 1, MAX_TIMEOUT) ?? defaultSettings.timeout,
      maxDelay: seconds('maxDelay', props.maxDelay, 0, limits.delaySeconds) ?? defaultSettings.maxDelay,
    },
    throttle: throttle('throttle', props.throttleRate ?? 10, props.throttleBurst ?? 50),
    outgoingThrottle: throttle('outgoingThrottle', props.outgoingThrottleRate ?? 2, props.outgoingThrottleBurst ?? 100),
    linkThrottle: throttle(
      'linkThrottle',
      props.linkThrottleRate ?? props.outgoingThrottleRate ?? 10,
      props.linkThrottleBurst ?? props.outgoingThrottleBurst ?? 200,
    ),
  };
}
