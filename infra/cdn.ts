import { Duration, Fn } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import * as cloudfront from 'aws-cdk-lib/aws-cloudfront';
import { HttpOrigin } from 'aws-cdk-lib/aws-cloudfront-origins';
import { AaaaRecord, ARecord, RecordTarget } from 'aws-cdk-lib/aws-route53';
import { CloudFrontTarget } from 'aws-cdk-lib/aws-route53-targets';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { routes, takesPathsBelow } from '../lambdas/routes.ts';
import { ORIGIN_LOCK_HEADER } from '../lambdas/shared/http/settings.ts';
import { acknowledge } from './acknowledge.ts';
import { type Config, GATEWAY_SECONDS } from './config.ts';
import { SECRET_FORMAT } from './data.ts';

/** CloudFront keeps these for 10 seconds unless told otherwise, some even in spite of `no-store`. */
const CACHEABLE_ERRORS = [400, 403, 404, 405, 414, 500, 501, 502, 503, 504];

/** The template holds only a reference to the value, which CloudFormation resolves as it deploys. */
export function createOriginLock(scope: Construct): string {
  const secret = new Secret(scope, 'OriginLock', {
    description: 'urlwire: tells requests from CloudFront from direct ones',
    generateSecretString: SECRET_FORMAT,
  });
  acknowledge(
    secret,
    'SMG4',
    'CloudFront and the functions get the value when they deploy, so a rotation would reach neither.',
  );
  return secret.secretValue.unsafeUnwrap();
}

/** Caches for as long as the answer says, up to a day, under its whole query. The default name holds the region, so it cannot collide. */
function createCachePolicy(scope: Construct): cloudfront.CachePolicy {
  return new cloudfront.CachePolicy(scope, 'CacheByUrl', {
    minTtl: Duration.seconds(0),
    defaultTtl: Duration.seconds(0),
    // A cached answer outlives `sealedOnly` and a rotation of the secret, and any caller can ask for a long life.
    maxTtl: Duration.days(1),
    queryStringBehavior: cloudfront.CacheQueryStringBehavior.all(),
    enableAcceptEncodingGzip: true,
    enableAcceptEncodingBrotli: true,
  });
}

function uncachedBehavior(api: HttpApi, originLock: string | undefined): cloudfront.BehaviorOptions {
  const origin = new HttpOrigin(Fn.select(2, Fn.split('/', api.apiEndpoint)), {
    // Otherwise a GET that times out is sent up to three times, and a GET to /req may be a POST to its target.
    connectionAttempts: 1,
    readTimeout: Duration.seconds(GATEWAY_SECONDS),
    ...(originLock && { customHeaders: { [ORIGIN_LOCK_HEADER]: originLock } }),
  });
  return {
    origin,
    allowedMethods: cloudfront.AllowedMethods.ALLOW_ALL,
    viewerProtocolPolicy: cloudfront.ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
    // With this policy, simultaneous requests never share one call to the origin, whatever a target's headers say.
    cachePolicy: cloudfront.CachePolicy.CACHING_DISABLED,
    // API Gateway refuses any `Host` but its own.
    originRequestPolicy: cloudfront.OriginRequestPolicy.ALL_VIEWER_EXCEPT_HOST_HEADER,
    // Fills in CORS on the gateway's own 429 and 503, and overrides nothing.
    responseHeadersPolicy: cloudfront.ResponseHeadersPolicy.CORS_ALLOW_ALL_ORIGINS,
    compress: false,
  };
}

function acknowledgeChoices(distribution: cloudfront.Distribution, { webAclArn, certificate }: Config): void {
  acknowledge(distribution, 'CFR1', 'Webhook senders and readers may be anywhere.');
  acknowledge(distribution, 'CFR3', "CloudFront's standard logs hold the whole query, and so users' secrets.");
  if (!webAclArn) acknowledge(distribution, 'CFR2', 'A web ACL has a monthly fee, so it is opt-in: set webAclArn.');
  if (!certificate)
    acknowledge(distribution, 'CFR4', "The TLS policy of CloudFront's own domain cannot be set: set domainName.");
}

export function createCdn(scope: Construct, config: Config, api: HttpApi, originLock: string | undefined) {
  const { domainName, certificate, hostedZone, webAclArn } = config;
  const uncached = uncachedBehavior(api, originLock);
  const cachePolicy = createCachePolicy(scope);
  const additionalBehaviors: Record<string, cloudfront.BehaviorOptions> = {};
  for (const route of routes.filter(({ cached }) => cached)) {
    // An echo must keep its bytes, so only the site is compressed.
    const behavior = { ...uncached, cachePolicy, compress: route.function === 'site' };
    additionalBehaviors[route.path] = behavior;
    if (takesPathsBelow(route)) additionalBehaviors[`${route.path}/*`] = behavior;
  }
  const distribution = new cloudfront.Distribution(scope, 'Cdn', {
    comment: 'urlwire',
    enabled: !config.paused,
    defaultBehavior: uncached,
    additionalBehaviors,
    errorResponses: CACHEABLE_ERRORS.map((httpStatus) => ({ httpStatus, ttl: Duration.seconds(0) })),
    ...(domainName && certificate && { domainNames: [domainName], certificate }),
    webAclId: webAclArn,
  });
  acknowledgeChoices(distribution, config);
  if (hostedZone) {
    const target = RecordTarget.fromAlias(new CloudFrontTarget(distribution));
    const record = { zone: hostedZone, recordName: `${domainName}.`, target };
    new ARecord(scope, 'Ipv4Record', record);
    new AaaaRecord(scope, 'Ipv6Record', record);
  }
  return distribution;
}
