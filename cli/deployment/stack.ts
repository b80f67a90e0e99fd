import { describeOutput, outputs } from '../../lambdas/outputs.ts';
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { fetchSecrets } from '../../lambdas/shared/secrets/secrets-manager.ts';
import { UsageError } from '../terminal/io.ts';

interface StackOutputs {
  readonly url: string;
  readonly secretArn: string;
}

async function outputsByDescription(StackName: string): Promise<Map<string, string>> {
  // The SDK's notice about the Node versions of its future releases is nothing that a user of this bundle can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const { CloudFormationClient, DescribeStacksCommand } = await import('./clients.sdk.ts');
  // The SDK ignores AWS_DEFAULT_REGION, which the `aws` and `cdk` commands that made the stack honour.
  const region = process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION;
  const client = new CloudFormationClient(region ? { region } : {});
  try {
    const { Stacks } = await client.send(new DescribeStacksCommand({ StackName }));
    return new Map(Stacks?.[0]?.Outputs?.map(({ Description = '', OutputValue = '' }) => [Description, OutputValue]));
  } catch (cause) {
    throw new Error(`Cannot read the stack ${StackName}: ${messageOf(cause)}. Check AWS_PROFILE and AWS_REGION.`, {
      cause,
    });
  } finally {
    client.destroy();
  }
}

/** @param reference a stack's name, then `/` and the construct's id if the stack has several */
export async function readStack(reference: string): Promise<StackOutputs> {
  const [name = '', ...path] = reference.split('/');
  const found = await outputsByDescription(name);
  const prefix = `${outputs.Url} (`;
  const instances = [...found.keys()].flatMap((text) => (text.startsWith(prefix) ? text.slice(prefix.length, -1) : []));
  if (instances.length === 0)
    throw new Error(`The stack ${name} has no urlwire outputs. Check that it finished deploying.`);
  const instance = path.join('/') || (instances.length === 1 ? instances[0] : undefined) || '';
  const url = found.get(describeOutput('Url', instance));
  const secretArn = found.get(describeOutput('SecretArn', instance));
  if (url && secretArn) return { url, secretArn };
  throw new UsageError(
    `Name one of the stack's services: ${instances.map((one) => `--stack ${name}/${one}`).join(' or ')}.`,
  );
}

/** The current secret, then any previous one. The SDK is used since it finds credentials in profiles and SSO too. */
export async function readStackSecrets(arn: string): Promise<string[]> {
  const { GetSecretValueCommand, SecretsManagerClient } = await import('./clients.sdk.ts');
  // By default the SDK asks its own region, whatever the ARN says, and waits for ever.
  const client = new SecretsManagerClient({ region: arn.split(':')[3], requestHandler: { socketTimeout: 4000 } });
  const get = async (SecretId: string, VersionStage: string) =>
    (await client.send(new GetSecretValueCommand({ SecretId, VersionStage }))).SecretString;
  try {
    return await fetchSecrets(arn, get);
  } catch (cause) {
    throw new Error(`Cannot read the stack's secret: ${messageOf(cause)}`, { cause });
  } finally {
    client.destroy();
  }
}
