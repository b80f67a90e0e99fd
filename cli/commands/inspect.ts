import { listLinks } from '../../lib/links.ts';
import { checkPort } from '../../server/settings.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { connect } from '../links/service.ts';
import type { Io } from '../terminal/io.ts';
import { type Command, parseNumber } from './command.ts';

type InspectFlags = DeploymentFlags & { readonly port: number };

async function run(io: Io, flags: InspectFlags): Promise<void> {
  const port = checkPort(flags.port);
  const service = await connect(io, flags);
  // A service that is down, or a wrong secret, is better found here than in the page.
  await listLinks(service.base, service.secret).next();
  const { startInspector } = await import('../inspector/server.ts');
  const onUsed = (next: string) => io.stderr.write(`The link has been used. For another browser: ${next}\n`);
  const { link, close } = await startInspector(service, { port, onUsed });
  const stopped = new Promise<void>(io.onSignal);
  io.stderr.write(`Inspecting ${service.publicBase} until Ctrl-C. Open this link, which works once:\n`);
  io.stdout.write(`${link}\n`);
  await stopped;
  await close();
}

export function addInspectCommand(program: Command, io: Io): void {
  program
    .command('inspect')
    .addDeploymentFlags()
    .description("see your links' calls in the browser, as they come")
    .option('--port <n>', 'on loopback; 0 picks a free one', parseNumber, 0)
    .addExamples('inspect', 'inspect --stack Urlwire')
    .action((flags: InspectFlags) => run(io, flags));
}
