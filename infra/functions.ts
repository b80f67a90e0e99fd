import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Duration, RemovalPolicy, Stack, Token } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { callsOut, type FunctionName, routesInUse } from '../lambdas/routes.ts';
import { limits } from '../lambdas/shared/base/limits.ts';
import { acknowledge } from './acknowledge.ts';
import { type Config, GATEWAY_SECONDS, SLACK_SECONDS } from './config.ts';
import { DELIVER_SECONDS, MIN_WORKERS } from './delivery.ts';

/** The functions of the routes, and the one that takes the queue. */
type Name = FunctionName | 'deliver';

/** Some new accounts allow no more than 512. docs/performance.md has each function's peak with the largest bodies. */
const MEMORY_MB: Record<Name, number> = {
  echo: 512,
  gadget: 256,
  req: 512,
  pshb: 512,
  links: 512,
  site: 256,
  deliver: 512,
};

const runtime = lambda.Runtime.NODEJS_24_X;
const architecture = lambda.Architecture.ARM_64;

/** Both this file and the bundle made from it are one folder below the package's root. */
const asset = (name: string) =>
  lambda.Code.fromAsset(join(dirname(fileURLToPath(import.meta.url)), '../dist/lambda', name));

export const readsSecret = (name: Name): boolean => name !== 'site' && name !== 'deliver';

function timeoutOf(name: Name, { settings }: Config): Duration {
  if (name === 'deliver') return Duration.seconds(DELIVER_SECONDS);
  // A call may have to be stored after all its waiting.
  if (name === 'links') return Duration.seconds(GATEWAY_SECONDS - 1);
  const waiting = name === 'site' ? 1 : limits.delaySeconds + (callsOut(name) ? Math.ceil(settings.timeout) : 0);
  return Duration.seconds(waiting + SLACK_SECONDS);
}

export function createLogGroup(scope: Construct, { logRetention }: Config, logGroupName?: string): LogGroup {
  return new LogGroup(scope, 'Logs', { logGroupName, retention: logRetention, removalPolicy: RemovalPolicy.DESTROY });
}

function createFunction(scope: Construct, name: Name, layer: lambda.ILayerVersion, config: Config): lambda.Function {
  const { reservedConcurrency: reserved } = config;
  const logGroup = createLogGroup(scope, config);
  // Lambda's managed policy would allow writing to every log group, and making one that outlives the stack.
  const role = new Role(scope, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  // 'Function' is the ID of 0.1.0's functions, which have no alias and must serve unchanged during an upgrade.
  return new lambda.Function(scope, 'Handler', {
    description: `urlwire ${name}`,
    runtime,
    architecture,
    code: asset(name),
    handler: 'index.handler',
    layers: [layer],
    memorySize: MEMORY_MB[name],
    timeout: timeoutOf(name, config),
    role,
    logGroup,
    // Leaves out Lambda's own three lines for each request.
    loggingFormat: lambda.LoggingFormat.JSON,
    systemLogLevelV2: lambda.SystemLogLevel.WARN,
    reservedConcurrentExecutions: reserved && Math.max(reserved, name === 'deliver' ? MIN_WORKERS : 1),
  });
}

/**
 * CloudFormation changes a function's layer and its code in two steps, and in between `$LATEST` runs one release's
 * code on another's layer. So callers invoke an alias, which moves to a new version once both steps are done.
 */
function publish(fn: lambda.Function, name: Name, layer: lambda.LayerVersion, config: Config): lambda.Alias {
  // CDK counts the layer as part of a version only in apps with its `recognizeLayerVersion` flag.
  const { content } = layer.node.defaultChild as lambda.CfnLayerVersion;
  fn.invalidateVersionBasedOn(JSON.stringify(Stack.of(fn).resolve(content)));
  // Nor can CDK see a parameter or an import change. A new description makes CloudFormation publish a new version.
  const secretArn = readsSecret(name) ? config.secret?.secretArn : undefined;
  const knownAtDeploy = [...config.settings.allow, config.domainName, secretArn].filter(Token.isUnresolved);
  if (knownAtDeploy.length > 0)
    (fn.currentVersion.node.defaultChild as lambda.CfnVersion).description = knownAtDeploy.join(' ');
  return fn.addAlias('live');
}

interface PublishedFunction {
  readonly fn: lambda.Function;
  /** What callers invoke. */
  readonly live: lambda.Alias;
}

export type Functions = ReadonlyMap<Name, PublishedFunction>;

export function createFunctions(scope: Construct, config: Config): Functions {
  const layer = new lambda.LayerVersion(scope, 'Shared', {
    description: "urlwire's shared code",
    code: asset('layer'),
    compatibleRuntimes: [runtime],
    compatibleArchitectures: [architecture],
  });
  const functions = new Map<Name, PublishedFunction>();
  const names = new Set<Name>(routesInUse(config.settings.links).map((route) => route.function));
  if (config.settings.links) names.add('deliver');
  for (const name of names) {
    const fn = createFunction(new Construct(scope, name), name, layer, config);
    acknowledge(
      fn,
      'L1',
      'Node 24 is the newest runtime that the functions are tested on, and is supported until April 2028.',
    );
    functions.set(name, { fn, live: publish(fn, name, layer, config) });
  }
  // In an upgrade, the worker must be able to read a new version of a call before any is stored.
  const worker = functions.get('deliver')?.live.node.defaultChild;
  if (worker) functions.get('links')?.live.node.defaultChild?.node.addDependency(worker);
  return functions;
}
