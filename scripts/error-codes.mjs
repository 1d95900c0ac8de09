// Writes docs/errors.md from the declarations of the error codes. With --check, fails if the page is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const PAGE = 'docs/errors.md';
const FOLDER = 'packages/primitives/src/errors';
const AREAS = {
  values: 'Arguments and values',
  wallet: 'Wallet',
  spending: 'Spending',
  psbt: 'PSBTs and signing',
  descriptor: 'Descriptors and keys',
  miniscript: 'Miniscript',
  script: 'Scripts and messages',
  chain: 'Chain and index',
  sources: 'Chain sources',
  headers: 'Headers and filters',
  p2p: 'Light client peers',
  stores: 'Stores',
  formats: "Other wallets' data",
};

const INTRODUCTION = `# Error codes

Every failure is a \`SatchelError\`. Its \`code\` is stable, its \`message\` is for people and may change, and its figures
are fields. Later releases may add codes, so keep a default branch. No error holds a key, a mnemonic or a credential.

\`\`\`ts
import { addressToScript, isSatchelError } from 'satchel-wallet';

try {
  addressToScript('bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu', 'signet');
} catch (error) {
  if (!isSatchelError(error, 'NETWORK_MISMATCH')) throw error;
  console.log(\`That address is for \${error.actual}.\`);
}
\`\`\`

The type \`ErrorCode\` lists the codes. \`npm run docs\` writes the tables below from the source.
`;

const program = ts.createProgram([`${FOLDER}/satchel-error.ts`], {
  strict: true,
  noLib: true,
  types: [],
  allowImportingTsExtensions: true,
});
const checker = program.getTypeChecker();

function table(area) {
  const { statements } = program.getSourceFile(`${FOLDER}/${area}.ts`);
  const { members } = statements.find((node) => ts.isInterfaceDeclaration(node) && node.name.text.endsWith('Errors'));
  const rows = members.map((member) => {
    const comment = ts.displayPartsToString(checker.getSymbolAtLocation(member.name).getDocumentationComment(checker));
    const fields = checker.getTypeAtLocation(member).getProperties();
    const names = fields.map(({ name, flags }) => `\`${name}${flags & ts.SymbolFlags.Optional ? '?' : ''}\``);
    return `| \`${member.name.text}\` | ${comment.replace(/\s+/g, ' ').replaceAll('|', '\\|')} | ${names.join(', ')} |`;
  });
  return ['| Code | Meaning | Fields |', '| --- | --- | --- |', ...rows].join('\n');
}

const page = [INTRODUCTION, ...Object.entries(AREAS).map(([area, title]) => `## ${title}\n\n${table(area)}\n`)].join(
  '\n',
);
if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, page);
} else if (readFileSync(PAGE, 'utf8') !== page) {
  console.error(`${PAGE} is out of date: run npm run docs`);
  process.exitCode = 1;
}
