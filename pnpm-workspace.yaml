packages:
  - packages/*
  - examples/*
  - test

# The optional peers are installed by the packages that test them, at the versions that run on Node 20.
autoInstallPeers: false

onlyBuiltDependencies:
  - better-sqlite3
  - esbuild
