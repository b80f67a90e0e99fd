import { Stack } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import {
  type CfnApi,
  type CfnStage,
  HttpApi,
  HttpIntegration,
  HttpMethod,
  HttpRoute,
  HttpRouteKey,
  HttpStage,
  LogGroupLogDestination,
} from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { CfnPermission } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { callsOut, type FunctionName, routes, takesPathsBelow } from '../lambdas/routes.ts';
import { acknowledge } from './acknowledge.ts';
import type { Config } from './config.ts';
import { createLogGroup, type Functions } from './functions.ts';

export interface Gateway {
  readonly api: HttpApi;
  readonly stage: HttpStage;
  readonly accessLogs: ILogGroup;
}

/**
 * The only record of calls that never reach a function. The route key stands for the path, which may be a secret.
 * `integrationErrorMessage` is left out: it is free text, and AWS does not say what of a call it may quote.
 */
const ACCESS_LOG = AccessLogFormat.custom(
  JSON.stringify({
    requestId: '$context.requestId',
    route: '$context.routeKey',
    status: '$context.status',
    functionStatus: '$context.integration.status',
    lambdaStatus: '$context.integration.integrationStatus',
    reason: '$context.error.responseType',
  }),
);

function routeKeysOf(name: FunctionName): HttpRouteKey[] {
  const own = routes.filter((route) => route.function === name);
  if (!own.every(takesPathsBelow)) return [HttpRouteKey.DEFAULT];
  // `/x/{proxy+}` does not match `/x`.
  return own.flatMap(({ path }) => [path, `${path}/{proxy+}`]).map((path) => HttpRouteKey.with(path, HttpMethod.ANY));
}

/** An HTTP API, since a REST API has no raw query. Its CORS setting stays off: it would discard the functions' headers. */
export function createGateway(parent: Construct, config: Config): Gateway {
  const scope = new Construct(parent, 'Gateway');
  const api = new HttpApi(scope, 'Api', {
    apiName: `${Stack.of(scope).stackName} ${parent.node.id}`,
    createDefaultStage: false,
  });
  // Set here, since CDK's own prop would also withhold the endpoint's name, which CloudFront's origin keeps.
  (api.node.defaultChild as CfnApi).disableExecuteApiEndpoint = config.paused ?? false;
  // Log groups outside this prefix each take a line, for good, in an account-wide policy that can fill up.
  const accessLogs = createLogGroup(scope, config, `/aws/vendedlogs/urlwire/${api.apiId}`);
  // The links' throttle is the default, so that their routes have no settings of their own: those would outlive
  // the routes when links are turned off, and fail each later update of the stage.
  const stage = new HttpStage(scope, 'Stage', {
    httpApi: api,
    autoDeploy: true,
    throttle: config.linkThrottle,
    accessLogSettings: { destination: new LogGroupLogDestination(accessLogs), format: ACCESS_LOG },
  });
  return { api, stage, accessLogs };
}

/** An integration that moved to a new function before its permissions existed would answer 500 meanwhile. */
function permitBeforeIntegrating(own: readonly HttpRoute[]): void {
  const parts = own.flatMap((route) => route.node.children);
  const permissions = parts.filter((part) => part instanceof CfnPermission);
  parts.find((part) => part instanceof HttpIntegration)?.node.addDependency(...permissions);
}

export function addRoutes({ api, stage }: Gateway, config: Config, functions: Functions): void {
  const scope = api.node.scope as Construct;
  const routeSettings: Record<string, object> = {};
  for (const [name, { live }] of functions) {
    if (name === 'deliver') continue;
    // Permissions stay scoped to routes: CDK's API-wide one, `/*/*/*`, has a segment too many to match `$default`.
    const integration = new HttpLambdaIntegration(name, live);
    const { rateLimit, burstLimit } = callsOut(name) ? config.outgoingThrottle : config.throttle;
    const own = routeKeysOf(name).map((routeKey) => {
      const route = new HttpRoute(scope, routeKey.key.replace('ANY /', ''), { httpApi: api, routeKey, integration });
      acknowledge(
        route,
        'APIG4',
        'Calling a URL without credentials is the product. /links checks its own bearer token.',
      );
      // Settings for a route that does not exist yet fail the deploy.
      stage.node.addDependency(route);
      if (name !== 'links')
        routeSettings[routeKey.key] = { ThrottlingRateLimit: rateLimit, ThrottlingBurstLimit: burstLimit };
      return route;
    });
    permitBeforeIntegrating(own);
  }
  (stage.node.defaultChild as CfnStage).routeSettings = routeSettings;
}
