import { CaptureTag, type Context, Liquid, Tag } from 'liquidjs/dist/liquid.browser.mjs';
import { skip } from '../content.ts';
import { isLiteral } from '../interpolation.ts';
import { eventContext } from './context.ts';
import { FILTERS } from './filters.ts';
import { collector, printedValue } from './output.ts';
import { liquidText } from './print.ts';

/** The reason for each, for the error message. */
export const TAGS_LEFT_OUT: Record<string, string> = {
  ...Object.fromEntries(['include', 'render', 'layout', 'block'].map((name) => [name, 'a template reads no files'])),
  echo: 'it would print around the escaping. Print with {{ }}',
  cycle: 'it would print around the escaping. Test forloop.index with modulo',
};

export class SkipTag extends Tag {
  render(): never {
    throw skip();
  }
}

/** Gathers plain text, which is escaped when it is printed. LiquidJS's own would let it grow without limit. */
class Capture extends CaptureTag {
  override *render(context: Context): Generator<unknown, void, string> {
    const { budget } = eventContext(context).converter;
    let captured = '';
    const emitter = collector(budget, (part) => {
      const text = isLiteral(part) ? part.text : liquidText(printedValue(part), budget);
      budget.use(text.length);
      captured += text;
    });
    yield this.liquid.renderer.renderTemplates(this.templates, context, emitter);
    Reflect.set(context.bottom(), this.variable, captured);
  }
}

// The locale and the zone are fixed, so that a template gives the same text on every machine.
export const liquid = new Liquid({ strictFilters: true, locale: 'en-US', timezoneOffset: 0 });

for (const name of Object.keys(liquid.filters)) liquid.unregisterFilter(name);
for (const [name, filter] of Object.entries(FILTERS)) liquid.registerFilter(name, filter);
for (const name of Object.keys(TAGS_LEFT_OUT)) delete liquid.tags[name];
liquid.registerTag('skip', SkipTag);
liquid.registerTag('capture', Capture);
