// The reader's messages name the command's flags. The library's callers know them as options.
import { FORMATS } from './options';

const SWITCHES = 'header|quotes|hex|hashes|trim|strict|ignore-case';
const VALUES = [...FORMATS, 'space', 'binary', 'windows-1252', 'utf-16le'].join('|');

/** Quoted text comes first, since it may be the user's, and must stay as it is. */
const PARTS = new RegExp(
  `(?<=^|[ (])(?:'(?:\\\\.|[^'\\\\])*'|--(no-)?(${SWITCHES})\\b|--(format|column|values|delimiter|comment|encoding|allow)\\b(?: ('[^']*'|NAME|N|\\d+|(${VALUES}))(?![\\w-]))?)( (?=--))?`,
  'g',
);

export function inTermsOfOptions(message: string): string {
  return message.replace(
    PARTS,
    (
      all,
      no?: string,
      flag?: string,
      name?: string,
      value?: string,
      word?: string,
      more?: string,
    ) => {
      const rest = more ? ', ' : '';
      if (flag) return `${flag.replace('-case', 'Case')}: ${!no}${rest}`;
      if (!name) return all;
      return value ? `${name}: ${word ? `'${word}'` : value}${rest}` : `the option ${name}${rest}`;
    },
  );
}
