#!/usr/bin/env node
require('../dist/launcher.cjs').bundle.main();
