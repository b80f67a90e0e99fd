// `npm run build`
import { mkdir, rm } from 'node:fs/promises';
import { DIST, writeNotices } from './bundle.ts';
import { buildLambdas } from './lambda.ts';
import { buildEntries, buildTypes } from './package.ts';
import { buildPages } from './page.ts';

await rm(DIST, { recursive: true, force: true });
await mkdir(DIST);
await buildPages();
await Promise.all([buildLambdas(), buildEntries(), buildTypes()]);
await writeNotices();
