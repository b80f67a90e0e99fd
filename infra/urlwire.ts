import { CfnOutput, Stack } from 'aws-cdk-lib';
import type { IDistribution } from 'aws-cdk-lib/aws-cloudfront';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { describeOutput, type outputs } from '../lambdas/outputs.ts';
import { variables } from '../lambdas/shared/http/settings.ts';
import { grantSecret, grantStorage } from './access.ts';
import { createAlarms } from './alarms.ts';
import { addRoutes, createGateway } from './api.ts';
import { createCdn, createOriginLock } from './cdn.ts';
import { resolveConfig } from './config.ts';
import { createSecret } from './data.ts';
import { createLinkStorage, startDelivery } from './delivery.ts';
import { createFunctions, readsSecret } from './functions.ts';
import type { UrlwireProps } from './props.ts';

/** The whole service: CloudFront, an HTTP API, a small function for each kind of route, and their shared layer. */
export class Urlwire extends Construct {
  /** The base URL: the custom domain, or CloudFront's. */
  readonly url: string;
  /** The API Gateway URL. It works too, uncached, unless `originLock` is on. */
  readonly apiUrl: string;
  /** Whoever can read it can seal URLs and manage short links. */
  readonly secret: ISecret;
  readonly distribution: IDistribution;

  constructor(scope: Construct, id: string, props: UrlwireProps = {}) {
    super(scope, id);
    const config = resolveConfig(props);
    this.secret = config.secret ?? createSecret(this);
    const storage = config.settings.links ? createLinkStorage(this) : undefined;
    const originLock = config.originLock ? createOriginLock(this) : undefined;
    const gateway = createGateway(this, config);
    this.distribution = createCdn(this, config, gateway.api, originLock);
    this.url = `https://${config.domainName ?? this.distribution.distributionDomainName}`;
    const functions = createFunctions(this, config);
    for (const [name, { fn }] of functions) {
      fn.addEnvironment(variables.settings, Stack.of(this).toJsonString({ ...config.settings, publicUrl: this.url }));
      if (originLock && config.originLock !== 'unchecked' && name !== 'deliver') {
        fn.addEnvironment(variables.originLock, originLock);
        // A function that asked for the header before CloudFront sends it would refuse every call.
        fn.node.addDependency(this.distribution);
      }
      if (readsSecret(name)) grantSecret(fn, this.secret, config.secret !== undefined);
      if (storage && (name === 'links' || name === 'deliver')) grantStorage(fn, name, storage);
    }
    addRoutes(gateway, config, functions);
    const deliver = functions.get('deliver');
    if (storage && deliver) startDelivery(deliver.live, storage, config);
    if (config.alarmEmail) createAlarms(this, config.alarmEmail, config, { functions, gateway, storage });

    this.apiUrl = gateway.api.apiEndpoint;
    this.output('Url', this.url);
    this.output('ApiUrl', this.apiUrl);
    this.output('Allow', config.settings.allow.join(',') || '(none)');
    this.output('SecretArn', this.secret.secretArn);
    this.output('DistributionId', this.distribution.distributionId);
  }

  private output(name: keyof typeof outputs, value: string): void {
    const instance = this.node.path.slice(Stack.of(this).node.path.length + 1);
    new CfnOutput(this, name, { value, description: describeOutput(name, instance) });
  }
}
