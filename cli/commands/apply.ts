import type { ApplyFlags } from '../apply/apply.ts';
import type { Io } from '../terminal/io.ts';
import { type Command, waitOption } from './command.ts';

export function addApplyCommand(program: Command, io: Io): void {
  program
    .command('apply')
    .description("make the service's named links match a definitions file")
    .argument('[file]', 'the definitions', 'urlwire.yaml')
    .option('--env-file <file>', 'take variables from this file too')
    .option('--dry-run', 'show the plan, and change nothing')
    .option('--prune', 'delete the named links that the file lacks')
    .option('--json', 'print the result as JSON')
    .addOption(waitOption())
    .addDeploymentFlags()
    .addExamples('apply --dry-run', 'apply hooks.yaml --env-file .env --stack Urlwire')
    .action(async (file: string, flags: ApplyFlags) => (await import('../apply/apply.ts')).apply(io, file, flags));
}
