import { Duration, Stack } from 'aws-cdk-lib';
import { Alarm, type IMetric, MathExpression, Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { FilterPattern, type IFilterPattern, type ILogGroup, MetricFilter } from 'aws-cdk-lib/aws-logs';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import type { DeliveryLogEntry } from '../lambdas/deliver/context.ts';
import type { Gateway } from './api.ts';
import type { Config } from './config.ts';
import type { LinkStorage } from './delivery.ts';
import type { Functions } from './functions.ts';

const period = Duration.minutes(5);

/** This much in every period of a day costs about $25. */
const DATA_VOLUME_BYTES = 1e9;

/** Alarms count these error codes and never a status, since a 500 may be echoed or relayed on purpose. */
const ALARM_CODES: readonly NonNullable<DeliveryLogEntry['error']>[] = [
  'internal',
  'link-damaged',
  'secret-unavailable',
  'store-unavailable',
  'delivery-failed',
  // A link that retries now answers 503, and some senders never send an event again.
  'daily-limit',
  // A hub that names another topic: a followed feed has moved, and its subscription is about to lapse.
  'unknown-topic',
];

function createTopic(scope: Construct, email: string): Topic {
  const topic = new Topic(scope, 'Topic', { enforceSSL: true });
  topic.addSubscription(new EmailSubscription(email));
  // `enforceSSL` replaces the default policy, which is what let CloudWatch publish.
  topic.addToResourcePolicy(
    new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions: ['sns:Publish'],
      resources: [topic.topicArn],
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(scope).account } },
    }),
  );
  return topic;
}

function sum(metrics: readonly IMetric[]): IMetric {
  const usingMetrics = Object.fromEntries(metrics.map((metric, at) => [`m${at}`, metric]));
  return new MathExpression({ expression: Object.keys(usingMetrics).join(' + '), usingMetrics, period });
}

interface Monitored {
  readonly functions: Functions;
  readonly gateway: Gateway;
  readonly storage: LinkStorage | undefined;
}

export function createAlarms(parent: Construct, email: string, config: Config, monitored: Monitored): void {
  const { functions, gateway, storage } = monitored;
  const scope = new Construct(parent, 'Alarms');
  const action = new SnsAction(createTopic(scope, email));
  const alarm = (id: string, metric: IMetric, threshold: number, alarmDescription: string) => {
    const options = { evaluationPeriods: 1, treatMissingData: TreatMissingData.NOT_BREACHING };
    new Alarm(scope, id, { metric, threshold, alarmDescription, ...options }).addAlarmAction(action);
  };
  const countLines = (name: string, logGroups: readonly ILogGroup[], filterPattern: IFilterPattern) => {
    const metricName = `${name}-${gateway.api.apiId}`;
    for (const logGroup of logGroups)
      new MetricFilter(logGroup, name, { logGroup, filterPattern, metricNamespace: 'urlwire', metricName });
    return new Metric({ namespace: 'urlwire', metricName, statistic: 'Sum', period });
  };
  const all = [...functions.values()].map(({ fn }) => fn);

  const hasAlarmCode = FilterPattern.any(...ALARM_CODES.map((code) => FilterPattern.stringValue('$.error', '=', code)));
  const faults = countLines(
    'Faults',
    all.map((fn) => fn.logGroup),
    hasAlarmCode,
  );
  const crashes = all.map((fn) => fn.metricErrors({ period }));
  alarm(
    'Errors',
    sum([faults, ...crashes]),
    1,
    'urlwire: a delivery failed for good, a link reached its daily limit, a followed feed moved, or a function crashed, timed out, or could not use its secret or storage.',
  );

  // An echoed or relayed 5xx has the function's status, and no reason.
  const isGatewayError = FilterPattern.all(
    FilterPattern.stringValue('$.status', '=', '5*'),
    FilterPattern.any(
      FilterPattern.stringValue('$.functionStatus', '=', '-'),
      FilterPattern.stringValue('$.reason', '!=', '-'),
    ),
  );
  alarm(
    'GatewayErrors',
    countLines('GatewayErrors', [gateway.accessLogs], isGatewayError),
    1,
    'urlwire: API Gateway answered with a 5xx of its own. Its access log has the reason.',
  );

  // A 429 that no function answered is the gateway's own, not an echoed or relayed one.
  const isThrottled = FilterPattern.all(
    FilterPattern.stringValue('$.status', '=', '429'),
    FilterPattern.stringValue('$.functionStatus', '=', '-'),
  );
  const throttles = [
    countLines('Throttles', [gateway.accessLogs], isThrottled),
    ...all.map((fn) => fn.metricThrottles({ period })),
  ];
  alarm('Throttling', sum(throttles), 1, 'urlwire: API Gateway or Lambda turned calls away.');

  const surge = Math.ceil((config.throttle.rateLimit * period.toSeconds()) / 2);
  const requests = gateway.api.metricCount({ period, statistic: 'Sum' });
  alarm('Surge', requests, surge, 'urlwire: for five minutes, requests ran at half of throttleRate or more.');

  const bytes = gateway.api.metricDataProcessed({ period, statistic: 'Sum' });
  alarm('DataVolume', bytes, DATA_VOLUME_BYTES, 'urlwire: 1 GB passed through API Gateway in five minutes.');

  if (!storage) return;
  const deadLetters = storage.deadLetters.metricApproximateNumberOfMessagesVisible({ period });
  alarm('DeadLetters', deadLetters, 1, 'urlwire: the deliver function gave up on a message, after repeated faults.');
}
