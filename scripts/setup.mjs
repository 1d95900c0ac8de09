// Installs the workspace with the pinned pnpm, unless it is installed already. Needs only Node and npm.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const stamp = 'node_modules/.satchel-installed';
// Native addons are built for one version of Node.
const wanted = `${process.versions.modules}\n${readFileSync('pnpm-lock.yaml', 'utf8')}`;

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'));
  console.error('Installing dependencies. The first time can take a few minutes if SQLite has to be compiled.');
  const flags = '--frozen-lockfile --config.confirmModulesPurge=false --reporter=append-only';
  const install = spawnSync(`npx --yes ${packageManager} install ${flags}`, { shell: true, encoding: 'utf8' });
  if (install.status !== 0) {
    console.error(install.stdout, install.stderr);
    process.exit(1);
  }
  writeFileSync(stamp, wanted);
}
