import { decodeKeepingPlus, encode } from '../../lambdas/shared/base/percent.ts';
import { copyOnClick } from '../ui/clipboard.ts';
import { button, byId } from '../ui/dom.ts';
import { type Draft, isSameDraft } from './draft.ts';
import { Editor } from './editor.ts';
import { UndoHistory } from './history.ts';
import { type Pasted, setUpPasteBox } from './paste.ts';
import { base, packBox } from './result.ts';
import { echoTab } from './tabs/echo.ts';
import { gadgetTab } from './tabs/gadget.ts';
import { requestTab } from './tabs/request.ts';
import type { Tab, TabValues } from './tabs/tab.ts';
import { webhookTab } from './tabs/webhook.ts';
import { websubTab } from './tabs/websub.ts';
import { clearPreview, update } from './view.ts';

const tabs = [echoTab, requestTab, webhookTab, websubTab, gadgetTab];
const editors = new Map(tabs.map((tab) => [tab, new Editor(tab, onEdit)]));
const editorOf = (tab: Tab) => editors.get(tab) as Editor;

let current = echoTab;

/** All that the user can change. */
const pageState = () => ({
  tab: current,
  isPacked: packBox.checked,
  values: tabs.map((tab) => editorOf(tab).values),
});

const undoHistory = new UndoHistory(pageState(), ({ isPacked, values }, edited) => {
  for (const [at, tab] of tabs.entries()) editorOf(tab).load(values[at] as TabValues);
  packBox.checked = isPacked;
  select(edited.tab);
});

function onEdit(edit?: Event): void {
  undoHistory.record(pageState(), edit);
  void update(editorOf(current));
}

const tabButton = ({ id }: Tab): HTMLElement => byId(`tab-${id}`);

function markSelected(selected: Tab): void {
  for (const tab of tabs) {
    tabButton(tab).setAttribute('aria-selected', String(tab === selected));
    tabButton(tab).tabIndex = tab === selected ? 0 : -1;
  }
  byId('panel').setAttribute('aria-labelledby', tabButton(selected).id);
}

/** One stop for the Tab key, and arrow keys within, as WAI-ARIA's tabs pattern has it. */
function setUpTabList(): void {
  for (const [at, tab] of tabs.entries()) {
    const made = button(tab.label, () => select(tab), { id: `tab-${tab.id}`, role: 'tab', 'aria-controls': 'panel' });
    const moves: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 };
    made.addEventListener('keydown', (event) => {
      const to = moves[event.key];
      const next = to === undefined ? undefined : tabs.at(to);
      if (!next) return;
      event.preventDefault();
      select(next);
      tabButton(next).focus();
    });
    byId('tabs').append(made);
  }
}

function showPanel(tab: Tab): void {
  const { examples, form, cases, sample } = editorOf(tab);
  markSelected(tab);
  byId('panel').dataset.tab = tab.id;
  byId('panel').dataset.output = tab === webhookTab ? 'setup' : 'url';
  byId('about').textContent = tab.about;
  byId('form-title').textContent = tab.formTitle;
  byId('presets').replaceChildren(examples);
  byId('forms').replaceChildren(form.element);
  byId('cases-card').hidden = !tab.caseFields;
  byId('cases').replaceChildren(cases.element);
  byId('sample').replaceChildren(sample.element);
  byId('sample-card').hidden = true;
  const answers = tab === echoTab || tab === gadgetTab;
  byId('request-preview').hidden = answers;
  byId('echo-preview').hidden = !answers;
  clearPreview('Loading…', false);
}

function select(tab: Tab): void {
  current = tab;
  // Attaching a form again would drop the keyboard's focus.
  if (byId('panel').dataset.tab !== tab.id) showPanel(tab);
  void update(editorOf(tab));
}

/** A field cannot hold everything that a URL can: a line break in a filter, say. */
function formMatches(editor: Editor, pasted: Draft): boolean {
  try {
    return isSameDraft(editor.read(), pasted);
  } catch {
    return false;
  }
}

/** Fills the form from a paste, and returns the status message. */
function open({ tab, values, isPacked, draft, warnings }: Pasted): string {
  const editor = editorOf(tab);
  editor.load(values);
  packBox.checked = isPacked;
  select(tab);
  undoHistory.record(pageState());
  const loss = draft && !formMatches(editor, draft) ? ['The fields cannot hold all of it exactly, so check them.'] : [];
  return [`Opened under ${tab.label}.`, ...loss, ...warnings].join(' ');
}

/** An unencoded target runs to the end of the query, and an encoded one to the next `&`. */
function targetIn(search: string): string | undefined {
  const [, raw, encoded = ''] = /(?:^\?|[?&]url=)(?:(https?:\/\/.+)|(https?(?::|%3a)%2f%2f[^&]+))/i.exec(search) ?? [];
  return raw ?? (decodeKeepingPlus(encoded) || undefined);
}

/** Other CORS proxies take their target at `/?url=`, where this service has its builder. */
function offerProxy(): void {
  const target = targetIn(location.search);
  if (!target) return;
  // A path reaches the service decoded, so a target with these characters must go in the query.
  const url = /%2f|[#\s]/i.test(target) ? `${base}/proxy?url=${encode(target)}` : `${base}/proxy/${target}`;
  byId('proxy-url').textContent = url;
  byId('proxy').hidden = false;
  copyOnClick(byId('copy-proxy'), () => url);
}

// A relative address would miss the prefix of a page at /prefix, with no slash after it.
byId<HTMLLinkElement>('icon').href = `${base}/favicon.ico`;
setUpTabList();
setUpPasteBox(tabs, open);
offerProxy();
packBox.addEventListener('input', onEdit);
select(echoTab);
