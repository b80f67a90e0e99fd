import {
  AssignTag,
  CaptureTag,
  CaseTag,
  ForTag,
  IfTag,
  LiquidError,
  LiquidTag,
  Output,
  Parser,
  RawTag,
  TablerowTag,
  type TagToken,
  type Template,
  type TopLevelToken,
  TypeGuards,
  UnlessTag,
  Value,
} from 'liquidjs/dist/liquid.browser.mjs';
import { messageOf, quote } from '../../base/errors.ts';
import { placeIn } from '../../base/json-scanner.ts';
import { badTemplate, type Part } from '../interpolation.ts';
import { liquid, SkipTag, TAGS_LEFT_OUT } from './engine.ts';
import { checkExpression } from './expressions.ts';
import { isPrintingNode, outputNode, textNode } from './output.ts';

export interface ParsedTemplate {
  readonly nodes: Template[];
  /** How many tags, outputs and texts there are, at any depth. */
  readonly count: number;
  /** The variables that `assign` and `capture` set. */
  readonly variables: Readonly<Record<string, null>>;
  /** The paths that the template reads, other than its own variables. */
  readonly reads: readonly (readonly string[])[];
  readonly skips: boolean;
  /** The zones that `date` filters name as plain texts. */
  readonly zones: readonly string[];
  /** The output for a few choices of branch, for static checks. The last one takes every `else`. */
  readonly variants: readonly (readonly Part[])[];
}

const isLoopOption = ([name, value]: [string, unknown]): boolean =>
  value ? name === 'limit' || name === 'offset' : name === 'reversed';

/** LiquidJS ignores what it does not expect in these tags, as in `for x in list | reverse` or `skip if x`. */
function checkAllIsRead(node: Template, { name, tokenizer }: TagToken): void {
  const hasMore = tokenizer.remaining().trim() !== '';
  if (node instanceof ForTag && (hasMore || !Object.entries(node.hash.hash).every(isLoopOption))) {
    throw new Error('for takes only limit: n, offset: n and reversed. For more, assign the list first');
  }
  if (hasMore && ['skip', 'break', 'continue', 'capture'].includes(name)) {
    throw new Error(`${name} takes no condition or filter`);
  }
}

class CheckingParser extends Parser {
  count = 0;
  skips = false;
  readonly variables: Record<string, null> = Object.create(null);
  readonly ownNames = new Set(['continue']);
  readonly reads: string[][] = [];
  readonly zones: string[] = [];

  override parseToken(token: TopLevelToken, remaining: TopLevelToken[]): ReturnType<Parser['parseToken']> {
    const node: Template = super.parseToken(token, remaining);
    try {
      return this.#check(node) as ReturnType<Parser['parseToken']>;
    } catch (error) {
      throw new CheckError(messageOf(error), token);
    }
  }

  #check(node: Template): Template {
    const { token } = node;
    this.count++;
    this.skips ||= node instanceof SkipTag;
    for (const expression of node.arguments?.() ?? []) {
      checkExpression(expression, (path) => this.reads.push(path));
      for (const { name, args } of expression instanceof Value ? expression.filters : []) {
        if (name === 'date' && TypeGuards.isQuotedToken(args[1])) this.zones.push(args[1].content);
      }
    }
    for (const name of node.blockScope?.() ?? []) this.ownNames.add(name);
    for (const { content } of node.localScope?.() ?? []) this.ownNames.add(content);
    if (node instanceof AssignTag || node instanceof CaptureTag) {
      for (const name of node.localScope()) this.variables[typeof name === 'string' ? name : name.content] = null;
    }
    if (TypeGuards.isTagToken(token)) checkAllIsRead(node, token);
    if (node instanceof Output) return outputNode(token, node.value);
    if (!TypeGuards.isHTMLToken(token)) return node;
    return textNode(token, { at: token.begin + token.trimLeft, text: token.getContent() });
  }
}

/** An error whose message is ours, and so quotes nothing of the template. */
class CheckError extends LiquidError {}

function describeParseError(error: unknown): string {
  const message = messageOf(error).replace(/, line:\d+, col:\d+$/, '');
  if (error instanceof CheckError) return message;
  const [, filter] = /^undefined filter: (.*)$/s.exec(message) ?? [];
  if (filter === 'raw') return 'there is no raw filter, since every value is escaped';
  if (filter !== undefined) return `there is no filter ${quote(filter)}. If it is a fallback, write | default: 'none'`;
  const [, tag] = /^tag "(.*)" not found$/s.exec(message) ?? [];
  if (tag === undefined) return quote(message.replaceAll('\\"', '"').replaceAll('"', "'"));
  if (Object.hasOwn(TAGS_LEFT_OUT, tag)) return `there is no ${tag} tag, since ${TAGS_LEFT_OUT[tag]}`;
  return /^(?:end|els|when)/.test(tag) ? `${quote(tag)} belongs to no open tag` : `there is no tag ${quote(tag)}`;
}

/** The lists of nodes that a tag chooses between, with the one for a condition that holds first. */
function branchesOf(node: Template): Template[][] {
  if (node instanceof IfTag || node instanceof CaseTag || node instanceof UnlessTag) {
    const branches = [...node.branches.map(({ templates }) => templates), node.elseTemplates ?? []];
    return node instanceof UnlessTag ? branches.reverse() : branches;
  }
  if (node instanceof ForTag) return [node.templates, node.elseTemplates];
  return node instanceof TablerowTag || node instanceof LiquidTag ? [node.templates] : [];
}

/** Which branch each variant takes. */
const CHOICES = [0, 1, 2, Number.POSITIVE_INFINITY];

function variantOf(nodes: readonly Template[], choice: number): Part[] {
  return nodes.flatMap((node): Part[] => {
    if (isPrintingNode(node)) return [node.part];
    if (node instanceof RawTag) return [{ at: node.token.end, text: node.render() }];
    if ('name' in node && /^(?:in|de)crement$/.test(String(node.name))) return [{ at: node.token.begin }];
    const branches = branchesOf(node);
    return variantOf(branches[Math.min(choice, branches.length - 1)] ?? [], choice);
  });
}

/** @param place names the text, such as `the body` */
export function parse(text: string, place: string): ParsedTemplate {
  const parser = new CheckingParser(liquid);
  try {
    const nodes = parser.parse(text);
    const { count, variables, skips, zones, ownNames } = parser;
    const reads = parser.reads.filter(([name = '']) => !ownNames.has(name));
    const variants = CHOICES.map((choice) => variantOf(nodes, choice));
    return { nodes, count, variables, reads, skips, zones, variants };
  } catch (error) {
    const where = LiquidError.is(error) ? `${placeIn(text, error.token.begin)} of ${place}` : place;
    throw badTemplate(`at ${where}, ${describeParseError(error)}.`);
  }
}
