// Follows XML or HTML just far enough to know what kind of place a placeholder stands in.
import { escapeAttribute, escapeMarkup } from '../base/markup.ts';
import { asText, badTemplate, type Escape, type Syntax } from './interpolation.ts';

/** For each place, what ends it. */
const EXITS = {
  text: /<!\[CDATA\[|<!(?=--)|<[A-Za-z_][^\s/>]*/g,
  tag: /=\s*["']|>/g,
  '"': /"/g,
  "'": /'/g,
  comment: /--!?>/g,
  cdata: /\]\]>/g,
  script: /<\/(?:script|style)/gi,
};
type MarkupPlace = keyof typeof EXITS;

const asMarkup = (escapeText: (text: string) => string): Escape => asText(escapeText, 'markup');

const ESCAPES: Partial<Record<MarkupPlace, Escape>> = {
  text: asMarkup(escapeMarkup),
  '"': asMarkup(escapeAttribute),
  "'": asMarkup(escapeAttribute),
  comment: asMarkup((text) => escapeMarkup(text).replace(/-/g, '&#45;')),
  // Entities mean nothing inside CDATA, so the value steps out of it.
  cdata: asMarkup((text) => `]]>${escapeMarkup(text)}<![CDATA[`),
};

/** Matches the end of what stands before an attribute's `=`. */
const CODE_ATTRIBUTE = /[\s"'/](?:on\w+|style|srcdoc)\s*$/i;
const LONGEST_ATTRIBUTE = 64;

export function markupSyntax(mediaType: string): Syntax {
  const isHtml = mediaType.endsWith('/html');
  const runsCode = isHtml || /xhtml|svg/.test(mediaType);
  let place: MarkupPlace = 'text';
  let inCodeElement = false;
  let inCodeAttribute = false;

  function pass(exit: string, before: string): MarkupPlace {
    inCodeAttribute = runsCode && place === 'tag' && exit !== '>' && CODE_ATTRIBUTE.test(before);
    if (place === 'text') {
      inCodeElement = runsCode && /^<(?:script|style)$/i.test(exit);
      if (exit === '<![CDATA[') return isHtml ? 'text' : 'cdata';
      return exit === '<!' ? 'comment' : 'tag';
    }
    if (place !== 'tag') return place === '"' || place === "'" ? 'tag' : 'text';
    if (exit !== '>') return exit.endsWith('"') ? '"' : "'";
    return inCodeElement && (isHtml || !before.endsWith('/')) ? 'script' : 'text';
  }

  function follow(literal: string): void {
    for (let at = 0; ; ) {
      const exits = EXITS[place];
      exits.lastIndex = at;
      const exit = exits.exec(literal);
      if (!exit) return;
      at = exits.lastIndex;
      place = pass(exit[0], literal.slice(Math.max(0, exit.index - LONGEST_ATTRIBUTE), exit.index));
    }
  }

  return (literal) => {
    follow(literal);
    // A browser undoes entities before it runs an attribute, and a script needs none of the escaped characters.
    if (place === 'script' || inCodeAttribute) {
      throw badTemplate(
        'a placeholder stands in a script or style, where a value would run. Put it in a data- attribute.',
      );
    }
    const escapeValue = place === 'text' && /<\/?$/.test(literal) ? undefined : ESCAPES[place];
    if (escapeValue) return escapeValue;
    throw badTemplate('a placeholder stands inside a tag, where a value could add attributes. Put it in quotes.');
  };
}
