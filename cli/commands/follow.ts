import type { FollowFlags, WaitFlags } from '../follow/follow.ts';
import { FOLLOW_FLAGS } from '../follow/message.ts';
import type { Io } from '../terminal/io.ts';
import { type Command, waitOption } from './command.ts';

const load = () => import('../follow/follow.ts');

export function addFollowCommands(program: Command, io: Io): void {
  program
    .command('follow')
    .description('send a message for each new entry of a feed, from its WebSub hub or by polling')
    .argument('<feed>', 'a feed, a page that links to one, or a YouTube channel')
    .addFlags(FOLLOW_FLAGS)
    .option('--name <name>', 'for its links (default: made from the feed)')
    .addOption(waitOption())
    .addDeploymentFlags()
    .addExamples(
      `follow https://blog.example.com/ --to "$DISCORD_URL?wait=true" --json '{"content":"{{item.title}} {{item.link}}","allowed_mentions":{"parse":[]}}'`,
    )
    .action(async (feed: string, flags: FollowFlags, { given }: Command) =>
      (await load()).follow(io, feed, given, flags),
    );

  program
    .command('unfollow')
    .description('unsubscribe from a feed, and delete its links')
    .argument('<feed>', 'the feed as it was given, or its name')
    .addOption(waitOption())
    .addDeploymentFlags()
    .addExamples('unfollow https://blog.example.com/')
    .action(async (feed: string, flags: WaitFlags) => (await load()).unfollow(io, feed, flags));
}
