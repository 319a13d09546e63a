// The scripts' words, in the reader's language. They come from presentation/script_words.py, in this script's own tag.
"use strict";

const WORDS = JSON.parse(document.currentScript.dataset.words);

// `forms` has a text for each of a few numbers. Return the text that suits `count`.
function pluralForm(forms, count) {
  const rules = new Intl.PluralRules(document.documentElement.lang);
  const examples = Object.keys(forms).map(Number);
  return forms[examples.find((example) => rules.select(example) === rules.select(count)) ?? examples.at(-1)];
}

// Return the text of this name, with `values` in its {placeholders}.
function words(name, values = {}) {
  const text = typeof WORDS[name] === "string" ? WORDS[name] : pluralForm(WORDS[name], values.count);
  return text.replace(/\{(\w+)\}/g, (_, key) => values[key]);
}
